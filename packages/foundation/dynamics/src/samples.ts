import type { Method } from "./methods.ts";
import type { DerivedCoordinate } from "./views/view.ts";

/** How a set of samples was simulated. */
export interface Simulation {
  readonly scheme: Method;
  readonly timeStep: number;
  readonly duration: number;
  /** The number of trajectories begun, and of those that blew up. */
  readonly started: number;
  readonly lost: number;
  /** Where the duration was chosen for it: whether the moments had stopped moving, and the correlation left. */
  readonly steady?: boolean;
  readonly memory?: number;

  /** Of fresh samples: the size of the set that they went on from, whose shares of the wells they keep. */
  readonly continues?: number;
}

export interface SampleSet {
  readonly variables: readonly string[];
  /** One row of coordinates for each sample. */
  readonly points: Float64Array;
  /** The trajectory that each sample lies on. The samples of a trajectory are in order of time. */
  readonly trajectory: Int32Array;
  /** The D whose steady state the samples follow; absent for perturbed samples, which follow none. */
  readonly noise?: number;
  readonly simulation?: Simulation;
}

/** Whether the trajectories forgot where they started, so that the samples' shares of the basins are the true ones. */
export const haveMixed = ({ simulation }: Pick<SampleSet, "simulation">): boolean =>
  (simulation?.memory ?? 1) < 0.15;

/** A probability or a time, with the standard error of its logarithm. */
interface Uncertain {
  readonly value: number;
  readonly logError: number;
}

/** Samples of the steady state with unequal weights, which reach states far too rare for equally weighted ones. */
export interface WeightedSamples {
  readonly variables: readonly string[];
  readonly noise: number;
  readonly points: Float64Array;
  /** They sum to 1. */
  readonly weights: Float64Array;
  /** The position in `kinetics` of the attractor that each visited last; 0 without one. */
  readonly attractor: Int32Array;
  /** The one or two variables in which they were spread evenly, up to above the passes. */
  readonly view?: readonly string[];
  readonly derived?: readonly DerivedCoordinate[];
  /** In that view, the density as the limit of weak noise continues it beyond the samples. Covariances are row by row. */
  readonly gaussians?: ReadonlyArray<{
    readonly weight: number;
    readonly mean: readonly number[];
    readonly covariance: readonly number[];
  }>;
  /** Absent where there is one attractor, or where nothing weighed them; the weights are then equal. */
  readonly kinetics?: Kinetics;
  /** What a grid solution says of itself. Its errors are the changes from a coarser mesh. */
  readonly solved?: {
    readonly entropyProduction: { readonly value: number; readonly standardError: number };
    readonly errorOverNoise: number;
  };
}

/** The rates between a model's attractors, and the probabilities that follow. */
export interface Kinetics {
  /** The weighted ensemble when absent. */
  readonly source?: "grid";
  /** A state on each attractor, in the order of the model's search. */
  readonly attractors: ReadonlyArray<readonly number[]>;
  readonly probabilities: readonly Uncertain[];
  /** For each replica, the rate from attractor i to j at position i·count + j. */
  readonly rates: ReadonlyArray<readonly number[]>;
  /** The attractors whose wells were too deep to measure. Their rates are the limit of weak noise. */
  readonly unmeasured?: readonly number[];
  /** The same rates on a coarser mesh. */
  readonly control?: ReadonlyArray<readonly number[]>;
}

export const equallyWeighted = (
  { variables, points, trajectory }: SampleSet,
  noise: number,
): WeightedSamples => ({
  variables,
  noise,
  points,
  weights: new Float64Array(trajectory.length).fill(1 / trajectory.length),
  attractor: new Int32Array(trajectory.length),
});
