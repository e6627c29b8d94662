import { pathError, type ResidualFunction } from "@eprnet/accuracy";
import { Random, range, takeRows, thinRows } from "@eprnet/kernels";
import { SCORED_HEIGHT } from "@eprnet/potentials";
import type { Iteration } from "./study.ts";

const STARTS = 96;

/** An error on the slopes counts for this much of one in the bulk, since V is that much higher there. */
const TAIL_WEIGHT = 0.25;

/** In D. The sampler's time step may shift the samples' density by this much, so a smaller gap from it says nothing. */
const STEP_BIAS = 0.07;

/** Errors in D. */
export interface Measured {
  readonly steady: number;
  /** That and the error over the sampled region up to the scored height, as the one figure that a run tries to lower. */
  readonly overall: number;
}

/** Every measurement uses the same random numbers, so that two differ only as their potentials do. */
export function measure(
  { problem, domain, evidence, heights }: Iteration,
  residuals: ResidualFunction,
  spread: Float64Array,
): Measured {
  const { variables, noise, samples } = problem;
  const size = variables.length;
  const alongPaths = (from: Float64Array): number =>
    pathError(
      { variables, noise, spread: domain.scale.spread, residuals },
      { starts: thinRows(from, size, STARTS), pathsPerStart: 4, steps: 64, random: new Random("measure") },
    );
  const { withinWells, depths } = evidence.errorOf(heights(evidence.comparison.points));
  const bySamples = Math.sqrt(Math.max(0, withinWells.certain ** 2 + depths.certain ** 2 - STEP_BIAS ** 2));
  const steady = Math.max(alongPaths(samples.points), bySamples);
  const levels = heights(spread);
  const low = range(levels.length).filter((row) => levels[row] < SCORED_HEIGHT + size / 2);
  const tails = low.length > 1 ? alongPaths(takeRows(spread, size, low)) : 0;
  const overall = Math.hypot(steady, TAIL_WEIGHT * tails);
  return { steady, overall: Number.isNaN(overall) ? Infinity : overall };
}
