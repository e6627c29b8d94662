import type { EnsembleLayout } from "@eprnet/dynamics";
import { type Body, type Code, type Column, type Columns, exp, f64, i32, select } from "@eprnet/kernels";
import type { Guide } from "../guide.ts";
import type { ProgressCoordinate } from "../progress.ts";
import { locatorOf } from "./locate.ts";
import { defineResampling, type Resampling } from "./resample.ts";

/** A walker this many channels' lengths away has blown up. */
const ASTRAY = 1e3;
/** One that has come this share of the straight way may be in the next core. */
const NEAR = 0.9;
/** A larger change of an importance's logarithm is a jump between channels or planes, and says nothing of the round's length. */
const LARGEST_CHANGE = 0.7;
/** Nor do walkers on the floor, below this height. */
const CLIMBING_HEIGHT = 1;

/** A walker at the end of a round. */
export interface Visit {
  readonly state: readonly Code[];
  /** Its cell along the channels. */
  readonly cell: Code;
  readonly weight: Code;
}

/** How walkers are grouped for resampling. No choice of bins biases the result. */
export interface Binning extends Pick<Resampling, "binCount" | "claim"> {
  binOf(body: Body, visit: Visit): Code;
}

/** What each population adds up over its walkers and rounds, a cache line apart so that threads do not fight over one. */
export const TALLY = { weight: 0, lost: 1, changes: 2, climbers: 3, length: 16 } as const;

export interface RoundMemory extends Pick<Resampling, "firsts" | "seeds"> {
  readonly addresses: Column<Int32Array>;
  /** By walker: its importance, which is its weight times e^height, and that height. */
  readonly importances: Column<Float64Array>;
  readonly heights: Column<Float64Array>;
  /** By walker, its cell along the channels. */
  readonly cells: Column<Int32Array>;
  /** The weight that has passed from population g to attractor j, at g·attractors + j. */
  readonly flux: Column<Float64Array>;
  readonly tallies: Column<Float64Array>;
  /** By population, the state from which weight starts again. */
  readonly entries: Column<Float64Array>;
}

/** Defines the task `endRound`, whose index is a population: it weighs the walkers, counts and restarts arrivals, and resamples. */
export function defineRoundEnd(
  columns: Columns,
  { stride, length, lanes }: EnsembleLayout,
  coordinate: ProgressCoordinate,
  home: number,
  guide: Guide,
  binning: Binning,
  groups: Int32Array,
): RoundMemory {
  const { kernel } = columns;
  const { size } = coordinate;
  const [attractors, populations, walkerCount] = [coordinate.cores.length, groups.length - 1, groups.at(-1)!];
  // The attractor is data, so that the kernels of all attractors have the same code and compile once.
  const [firsts, seeds, addresses, bins, cells, own] = [
    groups,
    populations,
    walkerCount,
    walkerCount,
    walkerCount,
    [home],
  ].map((initial) => columns.integers(initial));
  const [importances, heights, flux, tallies, entries] = [
    walkerCount,
    walkerCount,
    populations * attractors,
    populations * TALLY.length,
    populations * size,
  ].map((count) => columns.reals(count));
  const locator = locatorOf(columns, coordinate, guide, walkerCount);
  const ratioAt = length / lanes - 1;
  const field = (address: Code, at: number): Code => `(f64.load offset=${at * stride} ${address})`;
  const setField = (body: Body, address: Code, at: number, value: Code): void =>
    body.emit(`(f64.store offset=${at * stride} ${address} ${value})`);

  const sort = kernel.define("sort", 1, (body, population) => {
    const label = body.integer(own.at(i32.of(0)));
    const tally = (name: keyof typeof TALLY, value: Code): void =>
      tallies.add(body, i32.add(i32.mul(population, TALLY.length), TALLY[name]), value);
    body.loop(firsts.at(population), firsts.at(population, 1), 1, (walker) => {
      const address = body.integer(addresses.at(walker));
      const state = Array.from({ length: size }, (_, axis) => body.real(field(address, axis)));
      const { cell, height, straight } = locator.locate(body, label, walker, state);

      const [isSound, target] = [f64.lt(f64.abs(straight), ASTRAY), -1].map((value) => body.integer(value));
      const fall = body.real(
        f64.sub(select(isSound, field(address, ratioAt), f64.of(0)), heights.at(walker)),
      );
      const change = body.real(f64.add(fall, height));
      const factors = exp(body, kernel.f64, `(f64x2.replace_lane 1 (f64x2.splat ${fall}) ${change})`);
      const [weight, importance] = [0, 1].map((lane) =>
        body.real(f64.mul(importances.at(walker), `(f64x2.extract_lane ${lane} ${factors})`)),
      );
      body.when(i32.and(isSound, f64.gt(straight, NEAR)), () =>
        body.set(target, locator.coreOf(body, label, state)),
      );
      body.when(i32.eqz(i32.and(isSound, i32.lt_s(target, 0))), () => {
        body.when(isSound, () => flux.add(body, i32.add(i32.mul(population, attractors), target), weight));
        body.when(i32.eqz(isSound), () => tally("lost", weight));
        state.forEach((x, axis) => {
          body.set(x, entries.at(i32.mul(population, size), axis));
          setField(body, address, axis, x);
        });
        for (let carried = size; carried < ratioAt; carried++) setField(body, address, carried, f64.of(0));
        locator.follow(body, walker);
        body.set(importance, weight);
        body.set(cell, i32.of(0));
        for (const value of [height, change]) body.set(value, f64.of(0));
      });
      tally("weight", weight);
      body.when(
        i32.and(f64.gt(heights.at(walker), CLIMBING_HEIGHT), i32.eqz(guide.pastTheTop.at(cell))),
        () => {
          tally("changes", f64.min(f64.abs(change), LARGEST_CHANGE));
          tally("climbers", f64.of(1));
        },
      );
      guide.record(body, population, cell, weight);
      importances.set(body, walker, importance);
      heights.set(body, walker, height);
      cells.set(body, walker, cell);
      for (let source = 0; source < guide.sources; source++)
        setField(
          body,
          address,
          ratioAt - guide.sources + source,
          guide.tilts.at(i32.mul(cell, guide.sources), source),
        );
      setField(body, address, ratioAt, f64.of(0));
      bins.set(body, walker, binning.binOf(body, { state, cell, weight }));
    });
  });
  const resample = defineResampling(kernel, {
    firsts,
    seeds,
    weights: importances,
    bins,
    walkerCount,
    binCount: binning.binCount,
    claim: (...given) => binning.claim(...given),
    copyState(body, parent, child) {
      locator.follow(body, child, parent);
      heights.set(body, child, heights.at(parent));
      cells.set(body, child, cells.at(parent));
      const [from, to] = [parent, child].map((walker) => body.integer(addresses.at(walker)));
      for (let at = 0; at < ratioAt; at++) setField(body, to, at, field(from, at));
    },
  });
  kernel.task("endRound", (body, population, thread) => {
    body.call(sort, population);
    body.call(resample, population, thread);
  });
  return { firsts, seeds, importances, heights, cells, addresses, flux, tallies, entries };
}
