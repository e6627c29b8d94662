import { reflectInside } from "@eprnet/dynamics";
import { covered, SCORED_HEIGHT } from "@eprnet/potentials";
import type { Iteration } from "../study.ts";

/** In D: how far above the scored height the points stay even, and over how much they then thin out. */
const [MARGIN, FADE] = [2, 3];

/** Metropolis steps, in place, that spread points evenly over the sampled region up to the scored height. */
export function spreadEvenly(
  points: Float64Array,
  { problem: { variables }, domain, reach, heights, random }: Iteration,
): void {
  const size = variables.length;
  const excess = (where: Float64Array): Float64Array =>
    heights(where).map((height) => Math.max(0, height - SCORED_HEIGHT - MARGIN));
  const current = excess(points);
  for (let step = 0; step < 3; step++) {
    const stride = 0.5 * random.uniform();
    const moved = reflectInside(
      variables,
      points.map((x, at) => x + stride * domain.scale.spread[at % size] * random.normal()),
    );
    const inside = covered({ coverage: reach, variables }, moved);
    excess(moved).forEach((next, row) => {
      if (!inside[row] || !(next - current[row] <= -FADE * Math.log(random.uniform()))) return;
      points.set(moved.subarray(row * size, (row + 1) * size), row * size);
      current[row] = next;
    });
  }
}
