import {
  Kernel,
  NORMAL_STREAM_BYTES,
  type Random,
  repeatedTo,
  seedNormalStreams,
  type Team,
  type Threads,
} from "@eprnet/kernels";
import type { Model } from "./model.ts";
import type { RateProbe } from "./time-step.ts";

/** A trajectory this many range widths from the middle of the range has blown up. */
const ESCAPE_WIDTHS = 1e6;

/** A kernel has room for at least this many trajectories, so that a model's ensembles all have the same code and compile once. */
export const LEAST_ROOM = 8192;

export interface EnsembleOptions {
  readonly model: Model;
  /** The starting states, one row for each trajectory. */
  readonly start: Float64Array;
  readonly random: Random;
  readonly threads: Threads;
  /**
   * Whether each trajectory's noise has a drift θ of its own, its tilt: dw becomes dw + θ dt. Its last fields are then θ, and
   * the logarithm of Girsanov's ratio, −∫θ·dw − ½∫θ² dt, by which its weight makes up for that exactly under any step.
   */
  readonly isTilted?: boolean;
  /** Adds tasks of the caller's own to the kernel, for methods that split and merge trajectories. */
  readonly extend?: (kernel: Kernel, layout: EnsembleLayout) => void;
}

/** Where a stepper's kernel keeps its data. It defines the task `advance`, with a random stream for each index. */
export interface EnsembleLayout {
  readonly tasks: number;
  /** The trajectories of each task. */
  readonly lanes: number;
  readonly states: number;
  /** The f64 values at `states` for each task. */
  readonly length: number;
  /** The bytes from one field of a trajectory to the next. The variables come first, and then what the stepper carries. */
  readonly stride: number;
  readonly streams: number;
  /** Two f64 values. */
  readonly settings: number;
}

/** Independent trajectories of a model, advanced together. `openEnsemble` gives the one for a method. */
export abstract class Ensemble {
  readonly count: number;
  readonly model: Model;
  /** The state of its random numbers. With the states, it is all that is needed to resume. */
  readonly streams: Int32Array;
  /** What a step counts for in a budget of plain steps. */
  abstract readonly cost: number;
  /** The steps that all its trajectories have taken so far, with each sub-step as one. */
  stepsTaken = 0;
  readonly team: Team;
  protected readonly layout: EnsembleLayout;
  protected readonly memory: Float64Array;
  protected readonly settings: Float64Array;

  protected constructor(
    { model, start, random, threads, extend }: EnsembleOptions,
    define: (kernel: Kernel, count: number) => EnsembleLayout,
  ) {
    this.model = model;
    this.count = start.length / model.variables.length;
    const kernel = new Kernel(threads);
    this.layout = define(kernel, this.count);
    extend?.(kernel, this.layout);
    const { tasks, states, length, streams, settings } = this.layout;
    this.team = kernel.start();
    this.memory = this.team.doubles(states, tasks * length);
    this.settings = this.team.doubles(settings, 2);
    this.streams = this.team.integers(streams, (tasks * NORMAL_STREAM_BYTES) / 4);
    seedNormalStreams(this.streams, random);
    this.place(start);
  }

  /** Where a coordinate stands in `memory`. */
  protected abstract position(trajectory: number, axis: number): number;

  /** Moves every trajectory to a new state. */
  abstract place(states: Float64Array): void;

  /** Covers the time steps × timeStep. */
  abstract advance(steps: number, timeStep: number, noise: number): void;

  /** Brings the trajectories down from their start, and returns a time step that suits where they arrive. */
  abstract settle(noise: number, rates?: RateProbe): number;

  /** The current states. A trajectory that has blown up is a row of NaN. */
  states(): Float64Array {
    const { variables } = this.model;
    const dimension = variables.length;
    const states = new Float64Array(this.count * dimension);
    const middles = Float64Array.from(variables, ({ range: [low, high] }) => (low + high) / 2);
    const reaches = Float64Array.from(variables, ({ range: [low, high] }) => ESCAPE_WIDTHS * (high - low));
    const [{ memory }, stride] = [this, this.layout.stride / 8];
    for (let trajectory = 0, start = 0; trajectory < this.count; trajectory++, start += dimension) {
      const from = this.position(trajectory, 0);
      let isLost = false;
      for (let axis = 0; axis < dimension; axis++) {
        const value = memory[from + axis * stride];
        states[start + axis] = value;
        isLost ||= !(Math.abs(value - middles[axis]) <= reaches[axis]);
      }
      if (isLost) states.fill(NaN, start, start + dimension);
    }
    return states;
  }

  /** Where any number of points are after some steps. They take the trajectories' places, a batch at a time. */
  propagate(points: Float64Array, steps: number, timeStep: number, noise: number): Float64Array {
    const moved = points.slice();
    const width = this.count * this.model.variables.length;
    for (let first = 0; first < moved.length; first += width) {
      const batch = moved.subarray(first, first + width);
      this.place(batch.length === width ? batch : repeatedTo(batch, width));
      this.advance(steps, timeStep, noise);
      batch.set(this.states().subarray(0, batch.length));
    }
    return moved;
  }

  /** The address of a trajectory's first field in the kernel. */
  addressOf(trajectory: number): number {
    return this.layout.states + 8 * this.position(trajectory, 0);
  }

  /** Every array that a checkpoint must keep. */
  arrays(): Array<Float64Array | Int32Array> {
    return [this.memory, this.settings, this.streams];
  }

  close(): void {
    this.team.close();
  }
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
