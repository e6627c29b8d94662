import { LEAST_STEPS_APART, type SampleSet, simulate, stepsWithin } from "@eprnet/dynamics";
import { drawByWeight, takeRows } from "@eprnet/kernels";
import type { Motion, Walkers } from "./populations.ts";

/** Plain samples keep to about this many seconds of one core, and this many coordinates. */
const [SECONDS, COORDINATES] = [3, 4e6];
const [FEWEST, PLENTY] = [512, 2048];
const [FEWEST_SNAPSHOTS, MOST_SNAPSHOTS] = [40, 200];
/** The most steps before the first sample. */
const LONGEST = 4000;

/**
 * Equally weighted samples, on trajectories that go on from some walkers and so keep their shares of the wells.
 * They are as many as those `like` them, or else as their cost allows.
 */
export function plainSamples(
  { model, method, timeStep, relaxation, random, threads }: Motion,
  { points, weights }: Walkers,
  effort: number,
  like?: SampleSet,
): SampleSet {
  const size = model.variables.length;
  // Walkers are copies of few, so the trajectories must first part from each other.
  const leading = Math.min(LONGEST, Math.ceil((1.5 * relaxation) / timeStep));
  const allowed = stepsWithin(model, method, effort * SECONDS) / 2;
  const count = like
    ? new Set(like.trajectory).size
    : Math.round(Math.max(FEWEST, Math.min(PLENTY, allowed / leading)));
  const affordable =
    Math.min(allowed / LEAST_STEPS_APART, COORDINATES / size, MOST_SNAPSHOTS * PLENTY) / count;
  return simulate({
    model,
    noise: model.noise,
    scheme: method,
    start: takeRows(points, size, drawByWeight(weights, count, random)),
    timeStep,
    duration: leading * timeStep,
    snapshots: Math.ceil(like ? like.trajectory.length / count : Math.max(FEWEST_SNAPSHOTS, affordable)),
    random,
    threads,
  });
}
