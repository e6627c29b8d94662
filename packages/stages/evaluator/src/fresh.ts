import {
  chooseMethod,
  hasHazards,
  type Model,
  type SampleSet,
  simulate,
  type Simulation,
  stepsWithin,
} from "@eprnet/dynamics";
import { concatenate, type Random, rowsOf, thinRows, type Threads } from "@eprnet/kernels";
import { cutShort, type StepTools } from "@eprnet/stage";

/** The bias of either scheme falls with the square of the step, so at a quarter it is below the standard error. */
const REFINEMENT = 4;
const BURN_IN_STEPS = 600;
const SPAN_STEPS = 4000;
const TRAJECTORIES = 4096;
/** Fresh samples keep to about this many seconds of one core, down to this share of the usual work. */
const [SECONDS, LEAST_SHARE] = [2, 0.125];

type Stepping = Pick<Simulation, "scheme" | "timeStep">;

/** How many fresh samples are wanted, and on what share of the usual number of trajectories. */
export interface Quota {
  readonly count: number;
  readonly share: number;
}

/** What a model's cost allows, unless a count is `given`. A `full` potential is differentiated at each sample, so it gets fewer. */
export function quotaFor(model: Model, { simulation }: SampleSet, full: boolean, given?: number): Quota {
  if (given !== undefined) return { count: given, share: 1 };
  const allowed = stepsWithin(model, simulation?.scheme ?? "heun", SECONDS);
  const share = Math.max(LEAST_SHARE, Math.min(1, allowed / (TRAJECTORIES * (BURN_IN_STEPS + SPAN_STEPS))));
  const usual = Math.min(400_000, Math.round((full ? 2e6 : 1e7) / model.variables.length));
  return { count: Math.round(Math.sqrt(share) * usual), share };
}

function finerStepping(
  model: Model,
  { simulation }: SampleSet,
  start: Float64Array,
  random: Random,
  threads: Threads,
): Stepping {
  // A run that settled with no loss has shown all that a pilot would.
  const isProven =
    simulation?.scheme === "heun" && simulation.steady && simulation.lost === 0 && !hasHazards(model);
  const scheme =
    simulation?.scheme === "controlled" || isProven ? simulation.scheme : chooseMethod(model, start);
  const few = thinRows(start, model.variables.length, 256);
  const { timeStep } = simulate({
    model,
    noise: model.noise,
    scheme,
    start: few,
    random,
    threads,
    duration: Number.MIN_VALUE,
    snapshots: 1,
  }).simulation!;
  return { scheme, timeStep: timeStep / REFINEMENT };
}

/** New samples, on trajectories that go on from `start` at the given step. */
export function freshSamples(
  model: Model,
  start: Float64Array,
  snapshots: number,
  random: Random,
  { threads, progress }: StepTools,
  { scheme, timeStep }: Stepping,
): SampleSet {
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

/** Fresh samples that go on from some others, with a finer step than the sampler would take. */
export function continued(
  model: Model,
  samples: SampleSet,
  { count, share }: Quota,
  random: Random,
  tools: StepTools,
): SampleSet {
  const size = model.variables.length;
  // The last sample of each trajectory comes last, and has had the longest to mix.
  const start = samples.points.slice(
    -size * Math.max(2, Math.round(Math.min(share * TRAJECTORIES, count / 10))),
  );
  if (share < 1)
    tools.warn(
      cutShort(
        `The tests rest on ${start.length / size} fresh trajectories in place of ${TRAJECTORIES}, since steps are costly.`,
      ),
    );
  const stepping = finerStepping(model, samples, start, random, tools.threads);
  const fresh = freshSamples(model, start, Math.ceil((count * size) / start.length), random, tools, stepping);
  return { ...fresh, simulation: { ...fresh.simulation!, continues: samples.trajectory.length } };
}

/** Simulated samples come in frames, each with one state of every trajectory that survived. */
export function framesOf({ points, variables, simulation }: SampleSet): Float64Array[] {
  const survivors = simulation!.started - simulation!.lost;
  return survivors > 0 ? rowsOf(points, survivors * variables.length) : [];
}

/** Some evenly spaced frames, the last among them, that hold at least `count` samples if all do. */
export function thinnedTo(fresh: SampleSet, count: number): SampleSet {
  const frames = framesOf(fresh);
  const wanted = Math.ceil((count * frames.length) / fresh.trajectory.length);
  if (!(wanted < frames.length)) return fresh;
  const kept = Array.from(
    { length: wanted },
    (_, at) => frames[Math.ceil(((at + 1) * frames.length) / wanted) - 1],
  );
  const points = concatenate(kept);
  return {
    ...fresh,
    points,
    trajectory: fresh.trajectory.subarray(0, points.length / fresh.variables.length),
  };
}

/** Two sets with equally many frames as one, in which the trajectories of the second are numbered after those of the first. */
export function sideBySide(first: SampleSet, second: SampleSet): SampleSet {
  const [own, more] = [first, second].map(framesOf);
  const [a, b] = [first.simulation!, second.simulation!];
  const frame = [
    ...first.trajectory.subarray(0, a.started - a.lost),
    ...second.trajectory.subarray(0, b.started - b.lost).map((id) => id + a.started),
  ];
  const trajectory = new Int32Array(own.length * frame.length);
  own.forEach((_, at) => trajectory.set(frame, at * frame.length));
  return {
    ...first,
    points: concatenate(own.flatMap((states, at) => [states, more[at] ?? new Float64Array()])),
    trajectory,
    simulation: { ...a, started: a.started + b.started, lost: a.lost + b.lost },
  };
}
