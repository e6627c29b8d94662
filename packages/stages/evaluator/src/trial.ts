import {
  affordableSteps,
  haveMixed,
  type Model,
  type SampleSet,
  type WeightedSamples,
} from "@eprnet/dynamics";
import { concatenate, type Random, range, takeRows, thinRows } from "@eprnet/kernels";
import { compilePotential, type Potential } from "@eprnet/potentials";
import type { Score, StepTools } from "@eprnet/stage";
import type { SampledPotential } from "@eprnet/wells";
import type { Finding } from "./finding.ts";
import { FRESH_STEPS } from "./fresh.ts";

const UNKNOWN_HEIGHT = 500;
const TRAJECTORIES = 4096;
/** In D, above the height that one of the trajectories would reach; and the share of them that may be left over from the start. */
const [UNLIKELY, FEW] = [4, 0.02];
/** Fresh samples keep to about this many seconds of one core, down to this share of the usual work. */
const [SECONDS, LEAST_SHARE] = [15, 0.125];

export interface Trial {
  readonly model: Model;
  readonly samples: SampleSet;
  /** Present if a weighted ensemble set the samples' shares of the wells. */
  readonly kinetics?: WeightedSamples["kinetics"];
  readonly potential: Potential;
  readonly count: number;
  /** Of the usual number of fresh trajectories. */
  readonly share: number;
  /** The relative standard error wanted of the entropy production rate. */
  readonly tolerance: number;
  readonly random: Random;
  readonly tools: StepTools;
}

export interface Judgement extends Pick<
  Score,
  "entropyProduction" | "wells" | "errorOverNoise" | "localErrors"
> {
  /** Fresh samples in the potential's variables. */
  readonly points: Float64Array;
  readonly findings: readonly Finding[];
}

/** The last sample of each trajectory comes last, and has had the longest to mix. */
export const startsFrom = ({ samples: { points, variables }, count, share }: Trial): Float64Array =>
  points.slice(-variables.length * Math.max(2, Math.round(Math.min(share * TRAJECTORIES, count / 10))));

/** The share of the usual fresh samples that a model's cost allows. */
export const affordableShare = (model: Model, { simulation }: SampleSet): number =>
  Math.max(
    LEAST_SHARE,
    Math.min(1, affordableSteps(model, simulation?.scheme ?? "heun", SECONDS) / (TRAJECTORIES * FRESH_STEPS)),
  );

/** The trajectories but for those that linger in a well which a grid solution puts too high for any of them to reach. */
export function withinSolution({ samples, potential }: Trial): SampleSet {
  const { points, trajectory, variables, simulation } = samples;
  if (!simulation) return samples;
  const { value } = compilePotential(potential)(points);
  const reach = potential.noise * (Math.log(simulation.started) + UNLIKELY);
  const lingers = new Set(trajectory.filter((_, row) => !(value[row] < reach)));
  // If more than a few steady samples lie there, or nearly all of any, the solution is at fault, and the tests must see that.
  if (lingers.size > (haveMixed(samples) ? FEW : 1 - FEW) * simulation.started) return samples;
  const rows = range(trajectory.length).filter((row) => !lingers.has(trajectory[row]));
  return {
    ...samples,
    points: takeRows(points, variables.length, rows),
    trajectory: rows.map((row) => trajectory[row]),
  };
}

export function sampledPotential(
  { noise, variables }: Model,
  samples: SampleSet,
  potential: Potential,
): SampledPotential {
  const { coverage } = potential;
  const cold = thinRows(samples.points, variables.length, 3000);
  const wider = concatenate([cold, coverage?.centres ?? new Float64Array()]);
  const raw = compilePotential(potential);
  // A grid potential is NaN where U is too high to have been solved for.
  const evaluate: SampledPotential["evaluate"] = (points) => {
    const { value, gradient } = raw(points);
    return {
      value: value.map((height) => (Number.isNaN(height) ? UNKNOWN_HEIGHT * noise : height)),
      gradient: gradient.map((slope) => slope || 0),
    };
  };
  return { evaluate, noise, variables, samples: cold, wider, coverage };
}
