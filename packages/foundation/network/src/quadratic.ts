import { dot, rowOf } from "@eprnet/kernels";
import type { Architecture } from "./architecture.ts";
import { directionCount, type Rows, type RowShape, type Term } from "./rows.ts";

/** The value and gradient of an architecture's fixed quadratic at some points. */
function quadraticAt(
  { centre, slope: tilt }: Architecture,
  hessian: readonly number[],
  points: Float64Array,
): { value: Float64Array; gradient: Float64Array } {
  const size = centre.length;
  const [value, gradient] = [new Float64Array(points.length / size), new Float64Array(points.length)];
  const [matrix, offset] = [Float64Array.from(hessian), new Float64Array(size)];
  for (let row = 0; row < value.length; row++) {
    for (let i = 0; i < size; i++) offset[i] = points[row * size + i] - centre[i];
    for (let i = 0; i < size; i++) {
      let slope = 0;
      for (let k = 0; k < size; k++) slope += matrix[i * size + k] * offset[k];
      gradient[row * size + i] = slope + (tilt?.[i] ?? 0);
      value[row] += (slope / 2 + (tilt?.[i] ?? 0)) * offset[i];
    }
  }
  return { value, gradient };
}

function bend(hessian: readonly number[], direction: Float64Array): number {
  let total = 0;
  for (let i = 0; i < direction.length; i++) {
    if (direction[i] === 0) continue;
    for (let k = 0; k < direction.length; k++)
      total += direction[i] * hessian[i * direction.length + k] * direction[k];
  }
  return total;
}

/** Its value, and its slopes and curvature along each point's directions, or along the axes. */
export function quadraticAlong(
  architecture: Architecture,
  hessian: readonly number[],
  points: Float64Array,
  directions: Float64Array | undefined,
): { value: Float64Array; slopes: Float64Array; curvature: Float64Array } {
  const size = architecture.centre.length;
  const { value, gradient } = quadraticAt(architecture, hessian, points);
  const curvature = new Float64Array(value.length);
  if (!directions) {
    const trace = architecture.centre.reduce((sum, _, axis) => sum + hessian[axis * (size + 1)], 0);
    return { value, slopes: gradient, curvature: curvature.fill(trace) };
  }
  const slopes = new Float64Array(directions.length / size).map((_, at) => {
    const [row, direction] = [
      Math.floor((at * points.length) / directions.length),
      rowOf(directions, size, at),
    ];
    curvature[row] += bend(hessian, direction);
    return dot(direction, rowOf(gradient, size, row));
  });
  return { value, slopes, curvature };
}

/** Rewrites a term on V as one on the layers alone, by moving the fixed quadratic into its coefficients. */
export function withoutQuadratic(architecture: Architecture, shape: RowShape, term: Term): Term {
  const { hessian, centre } = architecture;
  if (!hessian) return term;
  const { rows } = term;
  const count = directionCount(shape, centre.length);
  const { value, slopes, curvature } = quadraticAlong(architecture, hessian, rows.points, rows.directions);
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
