import { chooseMethod, type Model, type SampleSet, simulate, type Simulation } from "@eprnet/dynamics";
import { oneThread, type Random, thinRows } from "@eprnet/kernels";
import type { StepTools } from "@eprnet/stage";

/** The bias of either scheme falls with the square of the step, so at a quarter it is below the standard error. */
const REFINEMENT = 4;
const BURN_IN_STEPS = 600;
const SPAN_STEPS = 4000;
export const FRESH_STEPS = BURN_IN_STEPS + SPAN_STEPS;

type Stepping = Pick<Simulation, "scheme" | "timeStep">;

export function finerStepping(
  model: Model,
  { simulation }: SampleSet,
  start: Float64Array,
  random: Random,
): Stepping {
  const scheme = simulation?.scheme === "controlled" ? "controlled" : chooseMethod(model, start);
  const few = thinRows(start, model.variables.length, 256);
  const { timeStep } = simulate({
    model,
    noise: model.noise,
    scheme,
    start: few,
    random,
    threads: oneThread,
    duration: Number.MIN_VALUE,
    snapshots: 1,
  }).simulation!;
  return { scheme, timeStep: timeStep / REFINEMENT };
}

/** New samples, on trajectories that go on from `start` with a finer step than the sampler would take. */
export function freshSamples(
  model: Model,
  start: Float64Array,
  count: number,
  random: Random,
  { threads, progress }: StepTools,
  { scheme, timeStep }: Stepping,
): SampleSet {
  const snapshots = Math.ceil((count * model.variables.length) / start.length);
  const interval = timeStep * Math.max(10, SPAN_STEPS / snapshots);
  return simulate({
    model,
    noise: model.noise,
    scheme,
    start,
    random,
    threads,
    timeStep,
    duration: BURN_IN_STEPS * timeStep,
    snapshots,
    interval,
    progress: (fraction) => progress(0.6 * fraction),
  });
}
