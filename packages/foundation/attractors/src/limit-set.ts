import {
  arcLengths,
  concatenate,
  diameter,
  distance,
  quantile,
  resample,
  rowsOf,
  thinRows,
  turnedTo,
} from "@eprnet/kernels";
import type { FixedPoint } from "./fixed-points.ts";
import type { Multiplier } from "./floquet.ts";
import type { Orbit } from "./orbit.ts";
import type { Cycle } from "./shooting.ts";
import type { VectorField } from "./vector-field.ts";

const CLOUD_POINTS = 2000;
const PROBES = 16;

/**
 * Where trajectories end up. An "aperiodic" set is a torus or a chaotic attractor. A "continuum" of fixed
 * points or of cycles attracts only as a whole. Around a "centre" every orbit keeps its size, and nothing attracts.
 */
export interface LimitSet {
  readonly kind: "point" | "cycle" | "aperiodic" | "continuum" | "centre";
  /** Those of a cycle are in order, and evenly spaced. */
  readonly points: Float64Array;
  /** A trajectory that stays this near to the points belongs to it. */
  readonly reach: number;
  readonly fixed?: FixedPoint;
  /** Whether a continuum reaches beyond the region of interest. */
  readonly endless?: boolean;
  readonly period?: number;
  readonly multipliers?: readonly Multiplier[];
  /** Where the state moves: each variable's variance over time, and the speed over the set's diameter. */
  readonly motion?: { readonly variances: Float64Array; readonly rate: number };
}

export const pointSet = (fixed: FixedPoint): LimitSet => ({
  kind: "point",
  points: fixed.point,
  reach: 5e-3 * Math.max(1, ...fixed.point.map(Math.abs)),
  fixed,
});

/** The reach of some points that trace a curve or fill a cloud, from the gaps between its two halves. */
export function reachOf(kind: LimitSet["kind"], points: Float64Array, size: number): number {
  const extent = diameter(points, size);
  if (kind !== "aperiodic") return Math.max(0.02 * extent, 5e-3 * Number(kind !== "cycle"));
  const half = size * ((points.length / size) >> 1);
  const gaps = rowsOf(thinRows(points.subarray(half), size, 100), size).map((point) =>
    distance(points.subarray(0, half), point),
  );
  return Math.max(0.01 * extent, 1.2 * quantile(gaps, 0.95));
}

function moving(
  kind: LimitSet["kind"],
  orbit: Orbit,
  { space, turns: angles }: VectorField,
  segments: (turns: number) => number,
): LimitSet {
  const { size } = space;
  const path = space.clamp(orbit.part());
  const turns = arcLengths(path, size)[orbit.length - 1] / diameter(path, size);
  const curve = resample(path, size, segments(turns));
  // A cloud has no order to keep, so all of it goes on one turn.
  const points =
    kind === "aperiodic" && angles
      ? concatenate(rowsOf(curve, size).map((point) => turnedTo(point, curve, angles)))
      : curve;
  const motion = { variances: orbit.moments().variances, rate: turns / orbit.duration };
  return { kind, points, reach: reachOf(kind, points, size), motion };
}

export const cycleSet = ({ orbit, period, multipliers }: Cycle, field: VectorField): LimitSet => ({
  // A burst of spikes is a long curve in a small space.
  ...moving("cycle", orbit, field, (turns) =>
    Math.min(2 * CLOUD_POINTS, Math.max(256, Math.ceil(50 * turns))),
  ),
  period,
  multipliers,
});

export const aperiodicSet = (orbit: Orbit, field: VectorField): LimitSet =>
  moving("aperiodic", orbit, field, () => CLOUD_POINTS);

/** A continuum with more of its states. */
export function widened(set: LimitSet, states: Float64Array, size: number): LimitSet {
  if (set.points.length > 2 * CLOUD_POINTS * size) return set;
  const points = concatenate([set.points, states]);
  return { ...set, points, reach: reachOf(set.kind, points, size) };
}

/** Whether some states lie on a set. The points of an aperiodic one leave gaps, so there a few may miss. */
export function liesOn(
  set: LimitSet,
  states: Float64Array,
  { space: { size }, turns }: VectorField,
): boolean {
  const probes = rowsOf(thinRows(states, size, PROBES), size);
  let spare = set.kind === "aperiodic" ? probes.length >> 3 : 0;
  return probes.every((probe) => distance(set.points, probe, turns) <= set.reach || spare-- > 0);
}
