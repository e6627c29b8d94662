// How the valleys of a marginal landscape move from one scanned value to the next. Places are rows of its grid.
import type { Interval } from "@eprnet/dynamics";
import { boundsOf } from "@eprnet/kernels";
import type { Diagram } from "@eprnet/stage/kinds/diagram";
import type { Coordinate } from "./diagram.ts";

type Anchors = ReadonlyMap<string, number>;
type Move = readonly [from: number, to: number];

/** The two ends of each attractor at a value. */
export function anchorsAt(
  { attractors }: Diagram,
  value: number,
  { of, variable }: Coordinate,
  [bottom, top]: Interval,
  side: number,
): Anchors {
  const own =
    variable.walls === "periodic" ? [] : attractors.filter((attractor) => attractor.value === value);
  return new Map(
    own.flatMap(({ name, points }) =>
      Object.entries(boundsOf(of(points), 1)).map(
        ([end, [place]]) => [`${name} ${end}`, ((side - 1) * (place - bottom)) / (top - bottom)] as const,
      ),
    ),
  );
}

/** The anchors that both values have, in order, but for those that would overtake another. */
export function movesBetween(before: Anchors, after: Anchors): Move[] {
  const all = [...before].flatMap(([name, from]): Move[] =>
    after.has(name) ? [[from, after.get(name)!]] : [],
  );
  const kept: Move[] = [];
  for (const move of all.sort((a, b) => a[0] - b[0]))
    if (kept.every(([from, to]) => move[0] > from && move[1] > to)) kept.push(move);
  return kept;
}

/** The whole move of what is at a row a share of the way. It is linear between anchors, and constant beyond them. */
export function moveAt(moves: readonly Move[], share: number, row: number): number {
  if (moves.length === 0) return 0;
  const places = moves.map(([from, to]) => from + share * (to - from));
  const lengths = moves.map(([from, to]) => to - from);
  const next = places.findIndex((place) => place > row);
  if (next <= 0) return lengths.at(next)!;
  return heightAt(
    [lengths[next - 1], lengths[next]],
    (row - places[next - 1]) / (places[next] - places[next - 1]),
  );
}

/** Some values between their rows; NaN beyond their ends. */
export function heightAt(values: ArrayLike<number>, row: number): number {
  const below = Math.floor(row);
  return row === below
    ? (values[below] ?? NaN)
    : values[below] + (row - below) * (values[below + 1] - values[below]);
}
