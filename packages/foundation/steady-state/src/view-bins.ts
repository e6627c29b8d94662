import {
  type Body,
  type Code,
  type Column,
  Columns,
  concatenate,
  dot,
  f64,
  i32,
  rowOf,
  select,
} from "@eprnet/kernels";
import { Guide } from "./guide.ts";
import { CELLS } from "./heights.ts";
import type { Binning, Visit } from "./kernel/round.ts";
import type { Walkers } from "./populations.ts";

/** The grid wraps round after this many cells, so it needs no bounds. Cells that coincide only share a bin. */
const SIDE = 256;
const PLANE = SIDE * SIDE;
const WALKERS_IN_CELL = 4;
/** Cells are at first, and at least, this share of a population's spread. */
const [FIRST_WIDTH, LEAST_WIDTH] = [0.25, 0.04];

export interface ViewPlan {
  /** The view's one or two coordinates as linear functions of the state, and the population's standard deviations in those. */
  readonly tangents: readonly Float64Array[];
  readonly spreads: readonly number[];
  /** The least weight of a cell that gets walkers. */
  readonly floor: number;
}

/** Cells in the plane of a view, which spread one population evenly over it. */
export class ViewBins implements Binning {
  readonly binCount = PLANE + CELLS;
  /** The weight that each cell has had. */
  private readonly seen: Column<Float64Array>;
  private readonly tangents: Column<Float64Array>;
  private readonly overWidths: Column<Float64Array>;
  private readonly floor: Column<Float64Array>;
  /** How many cells have claimed walkers. */
  private readonly claimants: Column<Float64Array>;

  constructor(
    columns: Columns,
    private readonly guide: Guide,
    private readonly plan: ViewPlan,
  ) {
    const { tangents, spreads, floor } = plan;
    [this.seen, this.tangents, this.overWidths, this.floor, this.claimants] = [
      PLANE,
      concatenate(tangents),
      spreads.map((spread) => 1 / (FIRST_WIDTH * spread)),
      [floor],
      1,
    ].map((initial) => columns.reals(initial));
  }

  binOf(body: Body, visit: Visit): Code {
    const { state, weight, cell: along } = visit;
    const places = this.plan.tangents.map((tangent, at) => {
      const value = state.reduce(
        (total, x, axis) =>
          tangent[axis] === 0
            ? total
            : body.real(f64.add(total, f64.mul(this.tangents.at(i32.of(at * state.length + axis)), x))),
        f64.of(0),
      );
      const place = f64.floor(f64.mul(value, this.overWidths.at(i32.of(at))));
      return i32.mul(i32.and(i32.trunc_sat_f64_s(place), SIDE - 1), SIDE ** at);
    });
    const cell = body.integer(places.reduce((sum, place) => i32.add(sum, place)));
    this.seen.add(body, cell, weight);

    // Those that slide down the far side are merged, a few cells at a time.
    const sliding = i32.add(PLANE, i32.and(i32.rem_u(along, CELLS), -8));
    return select(this.guide.pastTheTop.at(along), sliding, cell);
  }

  claim(body: Body, bin: Code, weight: Code): Code {
    const claim = body.real(
      f64.convert_i32_s(i32.and(i32.lt_s(bin, PLANE), f64.gt(weight, this.floor.at(i32.of(0))))),
    );
    this.claimants.add(body, i32.of(0), claim);
    return claim;
  }

  /** Widens or narrows the cells, so that some `walkers` would have filled those of the last `rounds`. */
  refit(walkers: number, rounds: number): void {
    const { spreads } = this.plan;
    const overWidths = this.overWidths.values;
    const room = (walkers * rounds) / WALKERS_IN_CELL / this.claimants.values[0];
    spreads.forEach((spread, at) => {
      overWidths[at] = Math.min(
        1 / (LEAST_WIDTH * spread),
        overWidths[at] * Math.min(1.05, room ** (1 / spreads.length)),
      );
    });
    this.claimants.values.fill(0);
    this.seen.values.fill(0);
  }

  /** The weights of some samples, scaled to each cell's mean over every round since `refit`. */
  calibrated({ points, weights }: Walkers): Float64Array {
    const { tangents } = this.plan;
    const [size, seen, totals] = [points.length / weights.length, this.seen.values, new Float64Array(PLANE)];
    const cells = weights.map((weight, row) => {
      let cell = 0;
      for (let at = 0; at < tangents.length; at++)
        cell +=
          (Math.floor(dot(tangents[at], rowOf(points, size, row)) * this.overWidths.values[at]) &
            (SIDE - 1)) *
          SIDE ** at;
      totals[cell] += weight;
      return cell;
    });
    const [whole, wholeSeen] = [totals, seen].map((values) => values.reduce((sum, value) => sum + value, 0));
    return weights.map((weight, row) =>
      seen[cells[row]] > 0 ? (weight / totals[cells[row]]) * (seen[cells[row]] / wholeSeen) * whole : weight,
    );
  }
}
