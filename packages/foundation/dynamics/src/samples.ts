import type { Method } from "./methods.ts";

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
export const haveMixed = ({ simulation }: SampleSet): boolean => (simulation?.memory ?? 1) < 0.15;
