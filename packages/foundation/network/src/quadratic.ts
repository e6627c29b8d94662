import { memoised, multiply, range, standardised } from "@eprnet/kernels";
import type { Architecture } from "./architecture.ts";
import { sizeOf } from "./architecture.ts";
import { directionCount, type Rows, type RowShape, type Term } from "./rows.ts";

const matrixOf = memoised((hessian: readonly number[]) => Float64Array.from(hessian));

/** The value and gradient of an architecture's fixed quadratic at some points. */
export function quadraticAt(
  architecture: Architecture,
  points: Float64Array,
): { value: Float64Array; gradient: Float64Array } {
  const [{ centre, hessian, slope }, size] = [architecture, sizeOf(architecture)];
  const offsets = standardised(points, centre.slice(0, size));
  const gradient = multiply(offsets, matrixOf(hessian!), size);
  const tilt = slope ? new Float64Array(slope) : new Float64Array(size);
  const value = new Float64Array(points.length / size);
  for (let row = 0, at = 0; row < value.length; row++) {
    let total = 0;
    for (let axis = 0; axis < size; axis++, at++) {
      total += (gradient[at] / 2 + tilt[axis]) * offsets[at];
      gradient[at] += tilt[axis];
    }
    value[row] = total;
  }
  return { value, gradient };
}

/** Its value, and its slopes and curvature along each point's directions, or along the axes. The curvature is needed only if it `bends`. */
export function quadraticAlong(
  architecture: Architecture,
  points: Float64Array,
  directions: Float64Array | undefined,
  bends: boolean,
): { value: Float64Array; slopes: Float64Array; curvature: Float64Array } {
  const size = sizeOf(architecture);
  const hessian = matrixOf(architecture.hessian!);
  const { value, gradient } = quadraticAt(architecture, points);
  const curvature = new Float64Array(value.length);
  if (!directions) {
    const trace = range(size).reduce((sum, axis) => sum + hessian[axis * (size + 1)], 0);
    return { value, slopes: gradient, curvature: curvature.fill(trace) };
  }
  const [slopes, each] = [new Float64Array(directions.length / size), directions.length / points.length];
  // Most noise is diagonal, and its directions are then nearly all zeros.
  const used = new Int32Array(size);
  for (let at = 0; at < slopes.length; at++) {
    const [row, start] = [Math.floor(at / each), at * size];
    let count = 0;
    let slope = 0;
    for (let axis = 0; axis < size; axis++) {
      slope += directions[start + axis] * gradient[row * size + axis];
      if (bends && directions[start + axis] !== 0) used[count++] = axis;
    }
    slopes[at] = slope;
    for (let i = 0; i < count; i++) {
      let bend = 0;
      for (let k = 0; k < count; k++) bend += hessian[used[i] * size + used[k]] * directions[start + used[k]];
      curvature[row] += directions[start + used[i]] * bend;
    }
  }
  return { value, slopes, curvature };
}

/** Rewrites a term on V as one on the layers alone, by moving the fixed quadratic into its coefficients. */
export function withoutQuadratic(architecture: Architecture, shape: RowShape, term: Term): Term {
  if (!architecture.hessian || term.onLayers || term.rows.points.length === 0) return term;
  const { rows } = term;
  const count = directionCount(shape, sizeOf(architecture));
  const { value, slopes, curvature } = quadraticAlong(
    architecture,
    rows.points,
    rows.directions,
    shape.curvature,
  );
  const { squareFactor = 0, curvatureFactor = 0 }: Rows = rows;
  const linear = rows.linear?.slice() ?? new Float64Array(value.length * count);
  const constant = value.map(
    (height, row) =>
      (rows.constant?.[row] ?? 0) +
      (rows.valueFactor?.[row] ?? 0) * height +
      (shape.curvature ? curvatureFactor * curvature[row] : 0),
  );
  for (let at = 0; at < linear.length; at++) {
    constant[Math.floor(at / count)] += (linear[at] + squareFactor * slopes[at]) * slopes[at];
    linear[at] += shape.form === "vector" ? slopes[at] : 2 * squareFactor * slopes[at];
  }
  return { ...term, rows: { ...rows, linear, constant } };
}
