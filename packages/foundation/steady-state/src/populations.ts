import {
  type Ensemble,
  type EnsembleOptions,
  equationsOf,
  type Method,
  openEnsemble,
} from "@eprnet/dynamics";
import { Columns, concatenate, type Random, rowOf, rowsOf } from "@eprnet/kernels";
import { Guide } from "./guide.ts";
import { type Binning, defineRoundEnd, type RoundMemory, TALLY } from "./kernel/round.ts";
import type { ProgressCoordinate } from "./progress.ts";

export interface Walkers {
  readonly points: Float64Array;
  readonly weights: Float64Array;
}

/** Walkers with each one's cell along its attractor's channels. */
export interface PlacedWalkers extends Walkers {
  readonly cells: Float64Array;
}

/** How the walkers of one attractor move. */
export interface Motion extends Pick<EnsembleOptions, "model" | "random" | "threads"> {
  readonly method: Method;
  readonly coordinate: ProgressCoordinate;
  readonly label: number;
  /** States of its own fluctuations. */
  readonly states: Float64Array;
  /** The longest step that is accurate. */
  readonly timeStep: number;
  /** The slowest time in which its well forgets a disturbance. */
  readonly relaxation: number;
  /** The same of the slowest well beside it, in which walkers that have crossed still have to arrive. */
  readonly descent: number;
  /** The work of one walker in one step, and in one resampling, in about nanoseconds of one core. */
  readonly costs: { readonly step: number; readonly round: number };
}

export const ROUNDS_IN_BLOCK = 20;

/** The work of one walker in a round of some length. */
export const roundCost = ({ costs, timeStep }: Motion, round: number): number =>
  Math.ceil(round / timeStep) * costs.step + costs.round;

/**
 * Independent populations of the walkers that visited one attractor last, each with a total weight near 1. A walker that
 * reaches another attractor counts towards that rate. Its weight then starts again from a state of its own well, which
 * keeps the population steady (Hill's relation).
 */
export class Populations<Bins extends Binning> {
  readonly ensemble: Ensemble;
  /** Where the walkers of each population begin. */
  readonly firsts: Int32Array;
  /** Every array that a checkpoint must keep. */
  readonly arrays: ReadonlyArray<Float64Array | Int32Array>;
  readonly bins: Bins;
  readonly guide: Guide;
  readonly memory: RoundMemory;

  constructor(
    private readonly motion: Motion,
    groups: readonly Walkers[],
    binningIn: (columns: Columns, guide: Guide) => Bins,
  ) {
    const firsts = (this.firsts = new Int32Array(groups.length + 1));
    groups.forEach(({ weights }, group) => (firsts[group + 1] = firsts[group] + weights.length));
    let made!: { columns: Columns; bins: Bins; guide: Guide; memory: RoundMemory };
    const { model, coordinate, label } = motion;
    this.ensemble = openEnsemble(motion.method, {
      ...motion,
      start: concatenate(groups.map(({ points }) => points)),
      isTilted: true,
      extend(kernel, layout) {
        const columns = new Columns(kernel);

        const sources = equationsOf(model).diffusion?.[0].length ?? coordinate.size;
        const guide = new Guide(columns, coordinate.channelsOf(label), groups.length, sources);
        const bins = binningIn(columns, guide);
        made = {
          columns,
          bins,
          guide,
          memory: defineRoundEnd(columns, layout, coordinate, label, guide, bins, firsts),
        };
      },
    });
    ({ bins: this.bins, guide: this.guide, memory: this.memory } = made);
    this.arrays = [...this.ensemble.arrays(), ...made.columns.attach(this.ensemble.team)];
    const { addresses, importances } = this.memory;
    addresses.values.forEach((_, walker) => (addresses.values[walker] = this.ensemble.addressOf(walker)));
    importances.values.set(concatenate(groups.map((group) => group.weights)));
  }

  /** Runs a block of rounds of some length, and returns its work. */
  advance(round: number, random: Random): number {
    const { ensemble, motion } = this;
    const { seeds, entries } = this.memory;
    const { size } = motion.coordinate;
    const [steps, before] = [Math.ceil(round / motion.timeStep), ensemble.stepsTaken];
    for (let done = 0; done < ROUNDS_IN_BLOCK; done++) {
      ensemble.advance(steps, round / steps, motion.model.noise);
      seeds.values.forEach((_, population) => {
        seeds.values[population] = random.word();
        entries.values.set(
          rowOf(motion.states, size, random.below(motion.states.length / size)),
          population * size,
        );
      });
      ensemble.team.run("endRound", seeds.values.length);
    }

    return (
      (ensemble.stepsTaken - before) * motion.costs.step +
      ROUNDS_IN_BLOCK * ensemble.count * motion.costs.round
    );
  }

  /** Each population's tallies since the last call. */
  takeTallies(): Record<"weight" | "lost" | "changes" | "climbers", number>[] {
    const { values } = this.memory.tallies;
    const taken = rowsOf(values, TALLY.length).map((own) => ({
      weight: own[TALLY.weight],
      lost: own[TALLY.lost],
      changes: own[TALLY.changes],
      climbers: own[TALLY.climbers],
    }));
    values.fill(0);
    return taken;
  }

  /**
   * Brings each population's weight back to 1, from which tilts and resampling make it wander. The floor of the well takes
   * up the difference. To scale the climbers too would bias the flow, which lags behind the weight that it came from.
   */
  normalise(): void {
    const [importances, heights] = [this.memory.importances.values, this.memory.heights.values];
    const shares = heights.map((height) => Math.exp(-height));
    this.firsts.subarray(1).forEach((end, group) => {
      let [whole, onFloor] = [0, 0];
      for (let at = this.firsts[group]; at < end; at++) {
        whole += importances[at] * shares[at];
        onFloor += importances[at] * shares[at] ** 2;
      }
      // Where all have left the floor for a moment, a larger gain would hand its weight to the lowest climber.
      const gain = Math.max(-0.9, Math.min(1, (1 - whole) / onFloor));
      for (let at = this.firsts[group]; at < end; at++) importances[at] *= 1 + gain * shares[at];
    });
  }

  /** The walkers of each population, as they stand. */
  snapshot(): PlacedWalkers[] {
    const [{ firsts }, { size }] = [this, this.motion.coordinate];
    const { importances, heights, cells } = this.memory;
    const points = this.ensemble.states();
    const weights = importances.values.map(
      (importance, walker) => importance * Math.exp(-heights.values[walker]),
    );
    return Array.from(firsts.subarray(1), (end, group) => ({
      points: points.slice(firsts[group] * size, end * size),
      weights: weights.slice(firsts[group], end),
      cells: Float64Array.from(cells.values.subarray(firsts[group], end)),
    }));
  }

  close(): void {
    this.ensemble.close();
  }
}
