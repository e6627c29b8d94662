import { Ensemble, type EnsembleOptions } from "./ensemble.ts";
import { BLOCK, type Scheme } from "./explicit-step.ts";
import { defineAdvance } from "./step-kernel.ts";
import { rateProbeOf, settleFixed } from "./time-step.ts";

/** Trajectories that all take the same explicit steps. */
export class FixedStepEnsemble extends Ensemble {
  readonly cost = 1;
  private readonly scheme: Scheme;

  constructor(options: EnsembleOptions & { readonly scheme: Scheme }) {
    super(options, (kernel, count) => defineAdvance(kernel, options, Math.ceil(count / BLOCK)));
    this.scheme = options.scheme;
  }

  protected position(trajectory: number, axis: number): number {
    const lane = trajectory % BLOCK;
    return ((trajectory - lane) * this.layout.length) / BLOCK + axis * BLOCK + lane;
  }

  place(states: Float64Array): void {
    const dimension = this.model.variables.length;
    const { memory } = this;
    // Spare lanes copy real trajectories, since arithmetic on arbitrary values can be slow.
    for (let trajectory = 0; trajectory < this.layout.tasks * BLOCK; trajectory++) {
      const from = (trajectory % this.count) * dimension;
      const to = this.position(trajectory, 0);
      for (let axis = 0; axis < dimension; axis++) memory[to + axis * BLOCK] = states[from + axis];
    }
  }

  advance(steps: number, timeStep: number, noise: number): void {
    this.settings[0] = timeStep;
    this.settings[1] = Math.sqrt(2 * noise * timeStep);
    this.team.run("advance", this.layout.tasks, steps);
    this.stepsTaken += steps * this.count;
  }

  settle(noise: number, rates = rateProbeOf(this.model)): number {
    return settleFixed(this, this.scheme, noise, rates);
  }
}
