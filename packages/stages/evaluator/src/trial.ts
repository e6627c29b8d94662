import { haveMixed, type Model, type SampleSet, type WeightedSamples } from "@eprnet/dynamics";
import { concatenate, type Random, rowsWhere, takeRows, thinRows } from "@eprnet/kernels";
import { compilePotential, type Potential } from "@eprnet/potentials";
import { reportLosses, type Score, type StepTools } from "@eprnet/stage";
import type { SampledPotential } from "@eprnet/wells";
import type { Finding } from "./finding.ts";
import { continued, type Quota, thinnedTo } from "./fresh.ts";

const UNKNOWN_HEIGHT = 500;
/** In D, above the height that one of the trajectories would reach; and the share of them that may be left over from the start. */
const [UNLIKELY, FEW] = [4, 0.02];

export interface Trial {
  readonly model: Model;
  readonly samples: SampleSet;
  /** Present if a weighted ensemble set the samples' shares of the wells. */
  readonly kinetics?: WeightedSamples["kinetics"];
  readonly weighted?: WeightedSamples;
  readonly potential: Potential;
  readonly fresh?: SampleSet;
  readonly quota: Quota;
  /** The relative standard error wanted of the entropy production rate. */
  readonly tolerance: number;
  readonly random: Random;
  readonly tools: StepTools;
}

export interface Judgement extends Pick<Score, "entropyProduction" | "errorOverNoise" | "localErrors"> {
  /** Fresh samples in the potential's variables. */
  readonly points: Float64Array;
  readonly findings: readonly Finding[];
}

/** The fresh samples of a trial. Those that were given serve unless its samples have since been thinned. */
export function freshFor({ model, samples, fresh, quota, random, tools }: Trial): SampleSet {
  const serves = fresh?.simulation?.continues === samples.trajectory.length;
  const own = serves ? thinnedTo(fresh, quota.count) : continued(model, samples, quota, random, tools);
  reportLosses(own, tools.warn);
  return own;
}

/** The trajectories but for those that linger in a well which a grid solution puts too high for any of them to reach. */
export function withinSolution({ samples, potential }: Trial): SampleSet {
  const { points, trajectory, variables, simulation } = samples;
  if (!simulation) return samples;
  const { value } = compilePotential(potential)(points);
  const reach = potential.noise * (Math.log(simulation.started) + UNLIKELY);
  const lingers = new Set(trajectory.filter((_, row) => !(value[row] < reach)));
  // If more than a few steady samples lie there, or nearly all of any, the solution is at fault, and the tests must see that.
  if (lingers.size > (haveMixed(samples) ? FEW : 1 - FEW) * simulation.started) return samples;
  if (lingers.size === 0) return samples;
  const rows = rowsWhere(trajectory.length, (row) => !lingers.has(trajectory[row]));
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
