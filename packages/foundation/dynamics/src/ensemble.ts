import {
  Kernel,
  NORMAL_STREAM_BYTES,
  type Random,
  seedNormalStreams,
  type Team,
  type Threads,
} from "@eprnet/kernels";
import type { Model } from "./model.ts";
import { BLOCK, defineAdvance, type Scheme } from "./step-kernel.ts";

/** A trajectory this many range widths from the middle of the range has blown up. */
const ESCAPE_WIDTHS = 1e6;

export interface EnsembleOptions {
  readonly model: Model;
  readonly scheme: Scheme;
  /** The starting states, one row for each trajectory. */
  readonly start: Float64Array;
  readonly random: Random;
  readonly threads: Threads;
}

/** Independent trajectories of a model, advanced together. */
export class Ensemble {
  readonly count: number;
  readonly model: Model;
  readonly scheme: Scheme;
  /** The state of its random numbers. With the states, it is all that is needed to resume. */
  readonly streams: Int32Array;
  private readonly blocks: number;
  private readonly team: Team;
  private readonly memory: Float64Array;
  private readonly settings: Float64Array;

  constructor({ model, scheme, start, random, threads }: EnsembleOptions) {
    this.model = model;
    this.scheme = scheme;
    this.count = start.length / model.variables.length;
    this.blocks = Math.ceil(this.count / BLOCK);
    const kernel = new Kernel(threads);
    const layout = defineAdvance(kernel, model, scheme, this.blocks);
    this.team = kernel.start();
    this.memory = this.team.doubles(layout.states, this.blocks * BLOCK * model.variables.length);
    this.settings = this.team.doubles(layout.settings, 2);
    this.streams = this.team.integers(layout.streams, (this.blocks * NORMAL_STREAM_BYTES) / 4);
    seedNormalStreams(this.streams, random);
    this.place(start);
  }

  private position(trajectory: number, axis: number): number {
    const lane = trajectory % BLOCK;
    return (trajectory - lane) * this.model.variables.length + axis * BLOCK + lane;
  }

  /** Moves every trajectory to a new state. */
  place(states: Float64Array): void {
    const dimension = this.model.variables.length;
    // Spare lanes copy real trajectories, since arithmetic on arbitrary values can be slow.
    for (let trajectory = 0; trajectory < this.blocks * BLOCK; trajectory++) {
      for (let axis = 0; axis < dimension; axis++) {
        this.memory[this.position(trajectory, axis)] = states[(trajectory % this.count) * dimension + axis];
      }
    }
  }

  advance(steps: number, timeStep: number, noise: number): void {
    this.settings[0] = timeStep;
    this.settings[1] = Math.sqrt(2 * noise * timeStep);
    this.team.run("advance", this.blocks, steps);
  }

  /** The current states. A trajectory that has blown up is a row of NaN. */
  states(): Float64Array {
    return gatherStates(this, (trajectory, axis) => this.memory[this.position(trajectory, axis)]);
  }

  close(): void {
    this.team.close();
  }
}

/** An ensemble's states as rows, with NaN throughout for a trajectory that has blown up. */
export function gatherStates(
  { model: { variables }, count }: Pick<Ensemble, "model" | "count">,
  coordinate: (trajectory: number, axis: number) => number,
): Float64Array {
  const dimension = variables.length;
  const states = new Float64Array(count * dimension);
  const lost: number[] = [];
  variables.forEach(({ range: [low, high] }, axis) => {
    const [middle, reach] = [(low + high) / 2, ESCAPE_WIDTHS * (high - low)];
    for (let trajectory = 0; trajectory < count; trajectory++) {
      const value = coordinate(trajectory, axis);
      states[trajectory * dimension + axis] = value;
      if (!(Math.abs(value - middle) <= reach)) lost.push(trajectory);
    }
  });
  for (const trajectory of lost) states.fill(NaN, trajectory * dimension, (trajectory + 1) * dimension);
  return states;
}

/** The rows of `states` that hold a trajectory which has not blown up. */
export function survivors(states: Float64Array, dimension: number): Int32Array {
  const rows = new Int32Array(states.length / dimension);
  let found = 0;
  for (let row = 0; row < rows.length; row++) if (!Number.isNaN(states[row * dimension])) rows[found++] = row;
  return rows.subarray(0, found);
}

/** Points drawn uniformly from the variables' ranges. */
export function uniformStates({ variables }: Model, count: number, random: Random): Float64Array {
  return new Float64Array(count * variables.length).map((_, at) => {
    const [low, high] = variables[at % variables.length].range;
    return low + (high - low) * random.uniform();
  });
}
