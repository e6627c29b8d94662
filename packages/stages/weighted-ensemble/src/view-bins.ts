import {
  type Body,
  type Code,
  type Column,
  type Columns,
  concatenate,
  dot,
  f64,
  i32,
  rowOf,
  select,
} from "@eprnet/kernels";
import { CELLS, cellAlong } from "./channel-bins.ts";
import type { Binning, Visit } from "./kernel/round.ts";
import type { ProgressCoordinate } from "./progress.ts";

/** The grid wraps round after this many cells, so it needs no bounds. Cells that coincide only share a bin. */
const SIDE = 256;
const PLANE = SIDE * SIDE;
const WALKERS_IN_CELL = 4;
/** Cells are at first, and at least, this share of a population's spread. */
const [FIRST_WIDTH, LEAST_WIDTH] = [0.25, 0.04];

export interface ViewPlan {
  /** For each attractor, the view's one or two coordinates as linear functions of the state. */
  readonly tangents: ReadonlyArray<readonly Float64Array[]>;
  /** For each attractor: its population's standard deviations in those, and the least weight of a cell that gets walkers. */
  readonly spreads: ReadonlyArray<readonly number[]>;
  readonly floors: readonly number[];
  /** For each cell of the channels, whether the next attractor's population has the more weight there. */
  readonly pastTheTop: Int32Array;
}

/** Cells in the plane of a view, which spread each attractor's one population evenly over it. */
export class ViewBins implements Binning {
  readonly binCount: number;
  /** The weight that each population has had in each cell. */
  private readonly seen: Column<Float64Array>;
  private readonly tangents: Column<Float64Array>;
  private readonly overWidths: Column<Float64Array>;
  private readonly floors: Column<Float64Array>;
  /** By population, how many cells have claimed walkers. */
  private readonly claimants: Column<Float64Array>;
  private readonly pastTheTop: Column<Int32Array>;
  private readonly firstCell: Column<Int32Array>;

  constructor(
    columns: Columns,
    { firstChannel }: ProgressCoordinate,
    private readonly plan: ViewPlan,
  ) {
    const { spreads, floors, pastTheTop } = plan;
    this.binCount = PLANE + CELLS;
    this.seen = columns.reals(floors.length * PLANE);
    this.tangents = columns.reals(concatenate(plan.tangents.flat()));
    this.overWidths = columns.reals(spreads.flat().map((spread) => 1 / (FIRST_WIDTH * spread)));
    this.floors = columns.reals(floors);
    this.claimants = columns.reals(floors.length * 16);
    this.pastTheTop = columns.integers(pastTheTop);
    this.firstCell = columns.integers(firstChannel.map((channel) => channel * CELLS));
  }

  binOf(body: Body, visit: Visit): Code {
    const { label, state, weight } = visit;
    const { tangents } = this.plan;
    const { length } = tangents[0];
    const first = body.integer(i32.mul(label, length * state.length));
    const places = tangents[0].map((_, at) => {
      const value = state.reduce(
        (total, x, axis) =>
          tangents.some((own) => own[at][axis] !== 0)
            ? body.real(f64.add(total, f64.mul(this.tangents.at(first, at * state.length + axis), x)))
            : total,
        f64.of(0),
      );
      const place = f64.floor(f64.mul(value, this.overWidths.at(i32.mul(label, length), at)));
      return i32.mul(i32.and(i32.trunc_sat_f64_s(place), SIDE - 1), SIDE ** at);
    });
    const cell = body.integer(places.reduce((sum, place) => i32.add(sum, place)));
    this.seen.add(body, body.integer(i32.add(i32.mul(label, PLANE), cell)), weight);
    const along = cellAlong(body, visit);
    // Those that slide down the far side are merged, a few cells at a time.
    const sliding = i32.add(PLANE, i32.and(i32.rem_u(along, CELLS), -8));
    return select(this.pastTheTop.at(i32.add(this.firstCell.at(label), along)), sliding, cell);
  }

  claim(body: Body, label: Code, bin: Code, weight: Code): Code {
    const claim = body.real(
      f64.convert_i32_s(i32.and(i32.lt_s(bin, PLANE), f64.gt(weight, this.floors.at(label)))),
    );
    this.claimants.add(body, i32.mul(label, 16), claim);
    return claim;
  }

  /** Widens or narrows each population's cells, so that its `walkers` would have filled those of the last `rounds`. */
  refit(walkers: number, rounds: number): void {
    const { spreads } = this.plan;
    const { length } = spreads[0];
    const [overWidths, claimants] = [this.overWidths.values, this.claimants.values];
    spreads.flat().forEach((spread, at) => {
      const room = (walkers * rounds) / WALKERS_IN_CELL / claimants[16 * Math.floor(at / length)];
      overWidths[at] = Math.min(
        1 / (LEAST_WIDTH * spread),
        overWidths[at] * Math.min(1.05, room ** (1 / length)),
      );
    });
    claimants.fill(0);
    this.seen.values.fill(0);
  }

  /** Scales the weights of some samples of a population, in place, to each cell's mean over every round since `refit`. */
  calibrate(label: number, points: Float64Array, weights: Float64Array): void {
    const tangents = this.plan.tangents[label];
    const size = points.length / weights.length;
    const [seen, totals] = [
      this.seen.values.subarray(label * PLANE, (label + 1) * PLANE),
      new Float64Array(PLANE),
    ];
    const cells = weights.map((weight, row) => {
      let cell = 0;
      for (let at = 0; at < tangents.length; at++)
        cell +=
          (Math.floor(
            dot(tangents[at], rowOf(points, size, row)) *
              this.overWidths.values[label * tangents.length + at],
          ) &
            (SIDE - 1)) *
          SIDE ** at;
      totals[cell] += weight;
      return cell;
    });
    const [whole, wholeSeen] = [totals, seen].map((values) => values.reduce((sum, value) => sum + value, 0));
    cells.forEach((cell, row) => {
      if (seen[cell] > 0) weights[row] = (weights[row] / totals[cell]) * (seen[cell] / wholeSeen) * whole;
    });
  }
}
