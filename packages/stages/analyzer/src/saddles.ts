import type { FixedPoint } from "@eprnet/attractors";
import type { Space } from "@eprnet/dynamics";
import { along, concatenate, distance, leastBy } from "@eprnet/kernels";
import type { RankedStates } from "./ranking.ts";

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
