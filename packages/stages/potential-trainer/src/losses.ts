import {
  alongNoise,
  type Field,
  type FieldValues,
  noiseDirections,
  noiseKicks,
  whiten,
} from "@eprnet/dynamics";
import type { Rows, RowShape } from "@eprnet/network";

// With a = LLᵀ, the directions are the columns of L. Then gₖ are the components of Lᵀ∇V, the curvature is
// a:∇²V, and the losses for any σ(x) take the form that they have for σ = I.

const directionsOf = (field: Field): RowShape["directions"] => (field.hasMetric ? field.dimension : "axes");

export const eprShape = (field: Field): RowShape => ({
  form: "vector",
  directions: directionsOf(field),
  curvature: false,
});
export const hjbShape = (field: Field): RowShape => ({
  form: "scalar",
  directions: directionsOf(field),
  curvature: true,
});

/** Fᵛ + a∇V in the norm of a⁻¹. Over the steady state its least mean square is the entropy production rate. */
export function eprRows(points: Float64Array, { force, divergence, metric }: FieldValues): Rows {
  const size = points.length / divergence.length;
  return { points, directions: noiseDirections(size, metric), linear: whiten(force, size, metric) };
}

/**
 * The EPR loss with one direction for each point, that of its residual where V has the given gradient. There it has
 * the same value and the same derivative by the parameters, for the cost of one variable.
 */
export function eprRowsAlongResidual(
  points: Float64Array,
  { force, divergence, metric }: FieldValues,
  gradient: Float64Array,
): Rows {
  const size = points.length / divergence.length;
  const pull = whiten(force, size, metric);
  const slopes = alongNoise(gradient, size, metric);
  const [unit, constant] = [new Float64Array(points.length), new Float64Array(divergence.length)];
  for (let row = 0, start = 0; row < constant.length; row++, start += size) {
    let square = 0;
    let overlap = 0;
    for (let at = start; at < start + size; at++) {
      const residual = pull[at] + slopes[at];
      square += residual * residual;
      overlap += residual * pull[at];
    }
    const factor = 1 / (Math.sqrt(square) || 1);
    for (let at = start; at < start + size; at++) unit[at] = factor * (pull[at] + slopes[at]);
    constant[row] = factor * overlap;
  }
  return {
    points,
    directions: noiseKicks(unit, size, metric),
    constant,
    linear: new Float64Array(constant.length).fill(1),
  };
}

/** D ∇·(Fᵛ + a∇V) − ∇V·(Fᵛ + a∇V), which is zero everywhere when e^(−V/D) is the steady state. */
export function hjbRows(
  points: Float64Array,
  { force, divergence, metric }: FieldValues,
  noise: number,
): Rows {
  const size = points.length / divergence.length;
  const pull = new Float64Array(force.length);
  for (let at = 0; at < pull.length; at++)
    pull[at] = (metric ? noise * metric.divergence[at] : 0) - force[at];
  const constant = new Float64Array(divergence.length);
  for (let at = 0; at < constant.length; at++) constant[at] = noise * divergence[at];
  return {
    points,
    directions: noiseDirections(size, metric),
    linear: whiten(pull, size, metric),
    constant,
    squareFactor: -1,
    curvatureFactor: noise,
  };
}
