import type { VectorField } from "@eprnet/attractors";
import { quantile } from "@eprnet/kernels";
import type { NoiseShape } from "./noise-shape.ts";
import { momentaOf, type Segments } from "./action.ts";
import { BlockTridiagonal } from "./block-tridiagonal.ts";

/** Multiplies a node's diagonal entry to hold it still. */
const HELD = 1e14;

/**
 * The Gauss-Newton step for S = Σ‖r‖², r = L⁻¹(Δ − τF)/(2√τ), at fixed times τ and fixed ends. Unlike a
 * gradient step, it is limited neither by the number of nodes nor by the stiffness of the drift.
 * Sliding the nodes along the field costs almost nothing, so the step needs `damping` to stay finite.
 */
export function pathStep(
  field: VectorField,
  shape: NoiseShape,
  path: Float64Array,
  segments: Segments,
  damping: number,
): Float64Array {
  const { size, scale, walls } = field.space;
  const { midpoints, metric, steps, drifts, blocked, times } = segments;
  const jacobians = field.jacobian(midpoints);
  const matrix = new BlockTridiagonal(times.length + 1, size);
  const downhill = new Float64Array(path.length);
  // Row i holds the derivatives of rᵢ by the segment's two nodes.
  const width = 2 * size;
  const rows = new Float64Array(size * width);
  const { places: used, values: slopes } = matrix;
  const coupling = metric?.diagonal ? undefined : metric?.factor;
  const usualTime = quantile(times, 0.5);
  times.forEach((time, segment) => {
    const [first, weight] = [segment * size, 1 / (2 * Math.sqrt(time))];
    for (let i = 0; i < size; i++) {
      const [at, row] = [first + i, i * width];
      const own = metric?.diagonal?.[at] ?? metric?.factor[at * size + i] ?? 1;
      const factor = (weight * scale[i]) / own;
      const pull = blocked[at] ? 0 : (factor * time) / 2;
      for (let j = 0; j < size; j++)
        rows[row + j] = rows[row + size + j] = pull && -pull * jacobians[at * size + j];
      rows[row + i] -= factor;
      rows[row + size + i] += factor;
      for (let k = 0; coupling && k < i; k++) {
        const entry = coupling[at * size + k] / own;
        for (let j = 0; entry !== 0 && j < width; j++) rows[row + j] -= entry * rows[k * width + j];
      }
      let count = 0;
      for (let j = 0; j < width; j++) {
        if (rows[row + j] === 0) continue;
        used[count] = first + j;
        slopes[count++] = rows[row + j];
      }
      const inertia = (damping / (4 * Math.min(time, usualTime))) * (scale[i] / own) ** 2;
      matrix.add(at, at, inertia);
      matrix.add(at + size, at + size, inertia);
      const residual = weight * (steps[at] - time * drifts[at]);
      for (let a = 0; a < count; a++) downhill[used[a]] -= slopes[a] * residual;
      matrix.addOuterProduct(count);
    }
  });
  // Where the noise depends on the state, moving to stronger noise also lowers the action.
  shape.slope?.(midpoints, momentaOf(segments, size)).forEach((slope, at) => {
    downhill[at] += slope / 4;
    downhill[at + size] += slope / 4;
  });
  for (let at = 0; at < path.length; at++) {
    const onWall = path[at] === walls[at % size][downhill[at] < 0 ? 0 : 1];
    if (onWall || at < size || at >= path.length - size) matrix.add(at, at, HELD * matrix.diagonal(at));
  }
  return matrix.solve(downhill);
}
