import { findFixedPoints, type FixedPoint, type LimitSet, type VectorField } from "@eprnet/attractors";
import type { Space } from "@eprnet/dynamics";
import {
  along,
  closestPair,
  concatenate,
  distance,
  leastBy,
  neighboursOf,
  resample,
  thinRows,
  turnedTo,
} from "@eprnet/kernels";
import type { RankedStates } from "./ranking.ts";

const MOST_JOINED = 64;
const NEWTON_STARTS = 400;

/** Adds to `known` the fixed points on the lines between neighbouring attractors, near which saddles tend to lie. */
export function fixedPointsBetween(
  field: VectorField,
  attractors: readonly LimitSet[],
  known: readonly FixedPoint[],
): FixedPoint[] {
  const { size } = field.space;
  const ends = (a: number, b: number): [Float64Array, Float64Array] =>
    closestPair(
      thinRows(attractors[a].points, size, 64),
      thinRows(turnedTo(attractors[b].points, attractors[a].points, field.turns), size, 64),
      size,
    );
  const joined = attractors.slice(0, MOST_JOINED);
  const gaps = joined.map((_, a) => joined.map((__, b) => distance(...ends(a, b))));
  const pairs = neighboursOf(gaps).flatMap((others, a) => others.filter((b) => b > a).map((b) => ends(a, b)));
  const segments = Math.max(2, Math.min(8, 2 * Math.floor(NEWTON_STARTS / pairs.length / 2)));
  return findFixedPoints(
    field,
    concatenate(pairs.map((pair) => resample(concatenate(pair), size, segments).subarray(size, -size))),
    known,
  );
}

/** For each saddle of index 1, the attractors that its two sides flow to; nothing for other indices. */
export function connectionsOf(
  space: Space,
  { attractors, basinsOf }: RankedStates,
  saddles: readonly FixedPoint[],
): number[][] {
  const simple = saddles.filter(({ index }) => index === 1);
  const sides = simple.flatMap(({ point, direction }) => {
    const gaps = attractors.map(({ points }) => distance(points, point, space.turns));
    const step = 0.02 * (leastBy(gaps, (gap) => gap) ?? 1);
    return [along(point, step, direction), along(point, -step, direction)];
  });
  const labels = basinsOf(space.toModel(concatenate(sides)));
  return saddles.map((saddle) => {
    const at = simple.indexOf(saddle);
    const ends = at < 0 ? [] : [labels[2 * at], labels[2 * at + 1]];
    return [...new Set(ends)].filter((label) => label >= 0).sort((a, b) => a - b);
  });
}
