// How well a plane shows a model's attractors, in units of the fluctuations about them.
import type { LimitSet } from "@eprnet/attractors";
import {
  along,
  boundsOf,
  closestPair,
  concatenate,
  covarianceAbout,
  distance,
  gridPoints,
  mean,
  quantile,
  rowOf,
  rowsOf,
  rowsWhere,
  takeColumns,
  takeRows,
} from "@eprnet/kernels";

/** Two attractors are apart when each is this far from the middle, and a cycle is open with a hole of this radius. */
const [APART, OPEN] = [2, 4];
/** A ring that is thinner than this share of its span is too thin to draw. */
const THINNEST = 0.003;
/** The same for a well, beside the span of the attractors. */
const NARROWEST = 0.01;
const HOLE_GRID = 16;

export type Outline = Pick<LimitSet, "kind" | "points"> & { readonly probability?: number };

/** The gap that parts two wells. A rare one must also stand clear of the Gaussian flank of the other. */
const gapFor = ({ probability: first = 1 }: Outline, { probability: second = 1 }: Outline): number =>
  2 * APART + Math.sqrt(2 * Math.abs(Math.log(first / second)));

/** Some states, and for each the nearest state on an attractor. */
export interface Fluctuations {
  readonly states: Float64Array;
  readonly homes: Float64Array;
}

function windsAround(curve: Float64Array, [x, y]: Float64Array): boolean {
  let winding = 0;
  for (let at = 0; at < curve.length; at += 2) {
    const next = (at + 2) % curve.length;
    const [x0, y0, x1, y1] = [curve[at] - x, curve[at + 1] - y, curve[next] - x, curve[next + 1] - y];
    if (y0 > 0 !== y1 > 0 && x0 * y1 > x1 * y0 === y1 > y0) winding += y1 > y0 ? 1 : -1;
  }
  return winding !== 0;
}

/** The radius of the largest disc within a closed curve. */
function holeIn(curve: Float64Array): number {
  const { low, high } = boundsOf(curve, 2);
  const nodes = rowsOf(
    gridPoints(
      [0, 1].map((axis) => [low[axis], high[axis]]),
      HOLE_GRID,
    ),
    2,
  );
  return Math.max(
    0,
    ...nodes.filter((node) => windsAround(curve, node)).map((node) => distance(curve, node)),
  );
}

/** The usual offset from a curve as a share of its span, along the axis where that is least. */
function thicknessOf(curve: Float64Array, offsets: Float64Array): number {
  const { low, high } = boundsOf(curve, 2);
  return Math.min(
    ...[0, 1].map(
      (axis) => quantile(takeColumns(offsets, 2, [axis]).map(Math.abs), 0.5) / (high[axis] - low[axis]),
    ),
  );
}

/** Below 1 where a well is a mere line beside the way to the others, as it is in a variable that the drift presses on a wall. */
function roominess(
  outlines: readonly Outline[],
  project: (states: Float64Array) => Float64Array,
  offsets: Float64Array,
  homes: Float64Array,
): number {
  const all = project(concatenate(outlines.map(({ points }) => points)));
  const size = homes.length / (offsets.length / 2);
  const shares = outlines.flatMap(({ kind, points }) => {
    const own =
      kind === "point"
        ? rowsWhere(offsets.length / 2, (row) => distance(points, rowOf(homes, size, row)) === 0)
        : [];
    return own.length > 0 ? thicknessOf(all, takeRows(offsets, 2, own)) / NARROWEST : [];
  });
  return Math.sqrt(Math.min(1, ...shares));
}

/** From 0 to 1, which says that every two attractors are apart and every cycle is open. NaN if there is neither to show. */
export function clarityOf(
  project: (states: Float64Array) => Float64Array,
  outlines: readonly Outline[],
  { states, homes }: Fluctuations,
): number {
  const offsets = along(project(states), -1, project(homes));
  const [xx, xy, , yy] = covarianceAbout(offsets, [0, 0]);
  const across = Math.sqrt(Math.max(yy - xy ** 2 / xx, 1e-6 * yy));
  const shadows = outlines.map(({ points }) =>
    project(points).map((value, at, all) =>
      at % 2 === 0 ? value / Math.sqrt(xx) : (value - (xy / xx) * all[at - 1]) / across,
    ),
  );
  const gaps = shadows.flatMap((shadow, at) =>
    shadows
      .slice(0, at)
      .map(
        (other, before) =>
          distance(...closestPair(shadow, other, 2)) / gapFor(outlines[at], outlines[before]),
      ),
  );
  const holes = outlines.flatMap(({ kind, points }, at) =>
    kind === "cycle"
      ? Math.min(1, holeIn(shadows[at]) / OPEN) *
        Math.min(1, thicknessOf(project(points), offsets) / THINNEST)
      : [],
  );
  return (
    mean([...gaps, ...holes].map((score) => Math.min(1, score) || 0)) *
    roominess(outlines, project, offsets, homes)
  );
}
