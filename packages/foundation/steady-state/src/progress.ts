import {
  along,
  concatenate,
  distance,
  dot,
  leastBy,
  nearest,
  neighboursOf,
  norm,
  rowOf,
  rowsOf,
  rowsWhere,
  takeRows,
  thinRows,
} from "@eprnet/kernels";
import { Whitening } from "@eprnet/wells";
import { type Core, coreOf } from "./cores.ts";
import type { Planes } from "./planes.ts";
import type { Way, WaysOut } from "./ways-out.ts";

/** The points that stand for a cycle or another extended attractor. */
const ANCHORS = 32;
/** An attractor is reached this many standard deviations before its centre, which is easy in any dimension. */
const CORE = 0.5;

/** The way from one attractor to a neighbour. */
export interface Channel {
  readonly from: number;
  readonly to: number;
  /** In standard deviations of the fluctuations within the wells. */
  readonly length: number;
  /** Across the climb, where one is known. */
  readonly planes?: Planes;
  /** Out of a pit, the distance of its rim in the metric of its core. The climb is then counted by that distance. */
  readonly rim?: number;
}

/**
 * Measures progress from one attractor to the next by the planes across the climb, or else by projection on the line between their nearest points.
 * Distances are in the metric of the fluctuations within the wells, so no unit and no fast variable matters.
 */
export class ProgressCoordinate {
  readonly channels: Channel[] = [];
  /** For each attractor, its first channel; and after them the number of channels. */
  readonly firstChannel: Int32Array;
  readonly size: number;
  readonly firstAnchor: Int32Array;
  /** An anchor c scores c·y − c²/2 at the whitened state y, which is largest for the nearest. */
  readonly covectors: Float64Array;
  readonly biases: Float64Array;
  /** Between every two anchors. */
  readonly squaredGaps: Float64Array;
  /** The share of each channel's length at which its end is reached. */
  readonly arrivals: Float64Array;
  /** The anchors in the model's units, and each attractor's core. */
  readonly anchors: Float64Array;
  readonly cores: readonly Core[];
  /** For each attractor, those of its fluctuations that have not left for another. */
  readonly residents: readonly Float64Array[];

  /** `outlines` are the attractors' points, and `fluctuations` are states around each. All are in the model's units. */
  constructor(
    outlines: readonly Float64Array[],
    fluctuations: readonly Float64Array[],
    scale: readonly number[],
    { ways, isConnected }: Pick<WaysOut, "ways" | "isConnected">,
  ) {
    const size = (this.size = scale.length);
    const scaled = (points: Float64Array): Float64Array =>
      points.map((value, at) => value / scale[at % size]);
    const all = concatenate(outlines.map((points) => thinRows(points, size, 8 * ANCHORS)));
    const cloud = scaled(all);
    const offsets = concatenate(
      rowsOf(concatenate(fluctuations), size).map((state) => {
        const home = rowOf(all, size, nearest(cloud, scaled(state)).row);
        return state.map((value, axis) => value - home[axis]);
      }),
    );
    const whitening = new Whitening(offsets, size);
    const groups = outlines.map((points) => whitening.into(thinRows(points, size, ANCHORS)));
    const anchors = rowsOf(concatenate(groups), size);
    this.anchors = whitening.outOf(concatenate(groups));
    this.residents = fluctuations.map((states, label) => {
      const whitened = rowsOf(whitening.into(states), size);
      const rows = rowsWhere(
        whitened.length,
        (row) => leastBy(groups, (group) => distance(group, whitened[row])) === groups[label],
      );
      return rows.length > 2 * size ? takeRows(states, size, rows) : states;
    });
    this.cores = this.residents.map((states, label) => {
      const own = rowsOf(whitening.into(states), size).map((state) =>
        along(state, -1, rowOf(groups[label], size, nearest(groups[label], state).row)),
      );
      return coreOf(whitening.outOf(concatenate(own)), size);
    });
    this.firstAnchor = new Int32Array(groups.length + 1);
    groups.forEach(({ length }, at) => (this.firstAnchor[at + 1] = this.firstAnchor[at] + length / size));
    this.covectors = concatenate(anchors.map(whitening.covector));
    this.biases = Float64Array.from(anchors, (anchor) => -dot(anchor, anchor) / 2);
    this.squaredGaps = Float64Array.from(anchors.flatMap((a) => anchors.map((b) => distance(a, b) ** 2)));

    const gaps = groups.map((a) =>
      groups.map((b) => Math.min(...rowsOf(a, size).map((point) => distance(b, point)))),
    );
    this.firstChannel = new Int32Array(groups.length + 1);
    // The way to any other attractor leads past a neighbour, and is part of the way to that one.
    neighboursOf(gaps).forEach((neighbours, from) => {
      const own = ways.filter((way) => way.from === from);
      const straight = isConnected ? [] : neighbours.filter((to) => own.every((way) => way.to !== to));
      for (const { to, planes, rim } of [...own, ...straight.map((to): Way => ({ from, to, height: 0 }))]) {
        const offset = rim && along(rim, -1, outlines[from]);
        const radius =
          offset && norm(Float64Array.from(rowsOf(this.cores[from].matrix, size), (row) => dot(row, offset)));
        this.channels.push({ from, to, length: gaps[from][to], planes, rim: radius });
      }
      this.firstChannel[from + 1] = this.channels.length;
    });
    this.arrivals = Float64Array.from(this.channels, ({ length }) => 1 - Math.min(0.25, CORE / length));
  }

  channelsOf(label: number): Channel[] {
    return this.channels.filter(({ from }) => from === label);
  }

  /** The multiplications that locate one walker, on average. */
  get cost(): number {
    const anchorsOf = (label: number): number => this.firstAnchor[label + 1] - this.firstAnchor[label];
    const labels = this.firstAnchor.length - 1;
    return (
      (this.size *
        (this.biases.length +
          this.channels.reduce((total, { to, planes }) => total + anchorsOf(to) + (planes ? 6 : 0), 0))) /
      labels
    );
  }
}
