import { Kernel, NORMAL_STREAM_BYTES, seedNormalStreams, type Team } from "@eprnet/kernels";
import { type EnsembleOptions, gatherStates } from "../ensemble.ts";
import { type Model, wallsOf } from "../model.ts";
import type { Scheme } from "../step-kernel.ts";
import { defineAdvance, PAIRS } from "./advance-kernel.ts";
import { CARRIED, SETTINGS } from "./controller.ts";

/** A root's slope is infinite on a wall at 0, so states are placed this share of the range inside. */
const OFF_THE_WALL = 1e-12;

/**
 * Independent trajectories of a stiff or singular model, each with sub-steps of its own length. It stands in
 * for `Ensemble`, at several times the cost of a step. Its rule is always the trapezoidal one, whatever
 * `scheme` says.
 */
export class ControlledEnsemble {
  readonly count: number;
  readonly model: Model;
  readonly scheme: Scheme;
  private readonly tasks: number;
  private readonly fields: number;
  private readonly team: Team;
  private readonly memory: Float64Array;
  private readonly settings: Float64Array;

  constructor({ model, scheme, start, random, threads }: EnsembleOptions) {
    this.model = model;
    this.scheme = scheme;
    this.count = start.length / model.variables.length;
    this.tasks = Math.ceil(this.count / (2 * PAIRS));
    const kernel = new Kernel(threads);
    const { records, fields, streams, settings } = defineAdvance(kernel, model, this.tasks);
    this.fields = fields;
    this.team = kernel.start();
    this.memory = this.team.doubles(records, this.tasks * PAIRS * 2 * fields);
    this.settings = this.team.doubles(settings, SETTINGS.length);
    seedNormalStreams(this.team.integers(streams, (this.tasks * NORMAL_STREAM_BYTES) / 4), random);
    this.place(start);
  }

  private position(trajectory: number, field: number): number {
    return (trajectory & ~1) * this.fields + 2 * field + (trajectory & 1);
  }

  private carried(trajectory: number, name: (typeof CARRIED)[number]): number {
    return this.position(trajectory, this.model.variables.length + CARRIED.indexOf(name));
  }

  /** Moves every trajectory to a new state. */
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

  /** Covers the time steps × timeStep, in sub-steps no longer than timeStep. */
  advance(steps: number, timeStep: number, noise: number): void {
    for (let trajectory = 0; trajectory < this.count; trajectory++) {
      this.memory[this.carried(trajectory, "time left")] = steps * timeStep;
      this.memory[this.carried(trajectory, "steps taken")] = 0;
      // Fast modes must find their new width, which long steps would be slow to give them.
      if (2 * noise !== this.settings[1]) this.memory[this.carried(trajectory, "proposed step")] = 0;
    }
    this.settings.set([timeStep, 2 * noise]);
    this.team.run("advance", this.tasks);
  }

  /** How many sub-steps each trajectory tried in the last `advance`. */
  subSteps(): Float64Array {
    return new Float64Array(this.count).map(
      (_, trajectory) => this.memory[this.carried(trajectory, "steps taken")],
    );
  }

  /** The current states. A trajectory that could not be saved is a row of NaN. */
  states(): Float64Array {
    return gatherStates(this, (trajectory, axis) => this.memory[this.position(trajectory, axis)]);
  }

  close(): void {
    this.team.close();
  }
}
