import { Ensemble, type EnsembleOptions } from "../ensemble.ts";
import { wallsOf } from "../model.ts";
import { rateProbeOf } from "../time-step.ts";
import { defineAdvance, PAIRS } from "./advance-kernel.ts";
import { CARRIED } from "./controller.ts";
import { settleControlled } from "./settle.ts";

/** A root's slope is infinite on a wall at 0, so states are placed this share of the range inside. */
const OFF_THE_WALL = 1e-12;

/** Trajectories of a stiff or singular model, each with trapezoidal sub-steps of its own length. */
export class ControlledEnsemble extends Ensemble {
  readonly cost = 8;

  constructor(options: EnsembleOptions) {
    super(options, (kernel, count) => defineAdvance(kernel, options, Math.ceil(count / (2 * PAIRS))));
  }

  protected position(trajectory: number, field: number): number {
    return ((trajectory & ~1) * this.layout.length) / (2 * PAIRS) + 2 * field + (trajectory & 1);
  }

  private carried(trajectory: number, name: (typeof CARRIED)[number]): number {
    return this.position(trajectory, this.model.variables.length + CARRIED.indexOf(name));
  }

  place(states: Float64Array): void {
    this.memory.fill(0);
    this.model.variables.forEach((variable, axis, { length }) => {
      const [[low, high], gap] = [wallsOf(variable), OFF_THE_WALL * (variable.range[1] - variable.range[0])];
      for (let trajectory = 0; trajectory < this.count; trajectory++)
        this.memory[this.position(trajectory, axis)] = Math.max(
          low + gap,
          Math.min(high - gap, states[trajectory * length + axis]),
        );
    });
  }

  /** No sub-step is longer than timeStep. */
  advance(steps: number, timeStep: number, noise: number): void {
    for (let trajectory = 0; trajectory < this.count; trajectory++) {
      this.memory[this.carried(trajectory, "time left")] = steps * timeStep;
      this.memory[this.carried(trajectory, "steps taken")] = 0;
      // Fast modes must find their new width, which long steps would be slow to give them.
      if (2 * noise !== this.settings[1]) this.memory[this.carried(trajectory, "proposed step")] = 0;
    }
    this.settings.set([timeStep, 2 * noise]);
    this.team.run("advance", this.layout.tasks);
    for (let trajectory = 0; trajectory < this.count; trajectory++)
      this.stepsTaken += this.memory[this.carried(trajectory, "steps taken")];
  }

  /** How many sub-steps each trajectory tried in the last `advance`. */
  subSteps(): Float64Array {
    return new Float64Array(this.count).map(
      (_, trajectory) => this.memory[this.carried(trajectory, "steps taken")],
    );
  }

  settle(noise: number, rates = rateProbeOf(this.model)): number {
    return settleControlled(this, noise, rates);
  }
}
