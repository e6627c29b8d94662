// Vectors in the geometry of the noise.
import type { FieldValues, Metric } from "./field.ts";

/** L⁻¹v for each point's vector v: its components in the basis where the noise is isotropic. */
export function whiten(vectors: Float64Array, size: number, metric: Metric | undefined): Float64Array {
  if (!metric) return vectors;
  const { factor } = metric;
  const solved = vectors.slice();
  for (let start = 0; start < solved.length; start += size) {
    for (let i = 0; i < size; i++) {
      const row = (start + i) * size;
      for (let k = 0; k < i; k++) solved[start + i] -= factor[row + k] * solved[start + k];
      solved[start + i] /= factor[row + i];
    }
  }
  return solved;
}

/** Lᵀg for each point's gradient g: the derivatives along the columns of L. */
export function alongNoise(gradients: Float64Array, size: number, metric: Metric | undefined): Float64Array {
  if (!metric) return gradients;
  const result = new Float64Array(gradients.length);
  for (let start = 0; start < result.length; start += size) {
    for (let i = 0; i < size; i++) {
      for (let k = 0; k <= i; k++)
        result[start + k] += metric.factor[(start + i) * size + k] * gradients[start + i];
    }
  }
  return result;
}

/** ‖Fᵛ + a∇U‖² in the norm of a⁻¹ at each point. Its mean over the steady state is the entropy production rate. */
export function localEntropyProduction(
  { force, metric }: FieldValues,
  gradients: Float64Array,
  size: number,
): Float64Array {
  const [pull, slope] = [whiten(force, size, metric), alongNoise(gradients, size, metric)];
  const local = new Float64Array(force.length / size);
  for (let at = 0; at < force.length; at++) local[Math.floor(at / size)] += (pull[at] + slope[at]) ** 2;
  return local;
}

/** L·v for each point's vector v, which turns standard normals into the model's noise. */
export function noiseKicks(vectors: Float64Array, size: number, metric: Metric | undefined): Float64Array {
  if (!metric) return vectors;
  return vectors.map((_, at) => {
    const axis = at % size;
    let total = 0;
    for (let k = 0; k <= axis; k++) total += metric.factor[at * size + k] * vectors[at - axis + k];
    return total;
  });
}

/** a∇U at each point. */
export function metricGradient(
  gradients: Float64Array,
  size: number,
  metric: Metric | undefined,
): Float64Array {
  return noiseKicks(alongNoise(gradients, size, metric), size, metric);
}

/** The length of each vector, with each component divided by its unit. */
export function lengthsOf(vectors: Float64Array, units: readonly number[]): Float64Array {
  const squares = new Float64Array(vectors.length / units.length);
  for (let at = 0; at < vectors.length; at++)
    squares[Math.floor(at / units.length)] += (vectors[at] / units[at % units.length]) ** 2;
  return squares.map(Math.sqrt);
}

/** The columns of each point's L. Along them, slopes are the components of Lᵀ∇V, and curvatures add up to a:∇²V. */
export function noiseDirections(size: number, metric: Metric | undefined): Float64Array | undefined {
  return metric?.factor.map((_, at, factor) => {
    const within = at % (size * size);
    return factor[at - within + (within % size) * size + Math.floor(within / size)];
  });
}
