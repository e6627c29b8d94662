import { type Field, localEntropyProduction, metricGradient, type Space, whiten } from "@eprnet/dynamics";
import { along, range, takeColumns, takeRows, thinRows } from "@eprnet/kernels";
import type { Flux, Position } from "@eprnet/stage/kinds/analysis";
import type { Landscape } from "@eprnet/wells";

const POINTS = 2000;

/** ∇U of a full potential, whose variables may stand in another order than the model's. */
function slopesOf({ evaluate, view: { axes } }: Landscape, points: Float64Array): Float64Array {
  const { gradient } = evaluate(takeColumns(points, axes.length, axes));
  return takeColumns(
    gradient,
    axes.length,
    axes.map((_, axis) => axes.indexOf(axis)),
  );
}

/** −F − 2a∇U, the drift of the time-reversed process at low noise, in the coordinates of the space. */
export function reversedDrift(
  coefficients: Field,
  space: Space,
  full: Landscape,
): (points: Float64Array) => Float64Array {
  return (points) => {
    const states = space.toModel(points);
    const { force, metric } = coefficients.at(states, 0);
    const climb = along(force, 2, metricGradient(slopesOf(full, states), space.size, metric));
    return climb.map((value, at) => -value / space.scale[at % space.size]);
  };
}

/**
 * The velocity v = Fᵛ + a∇U of the probability flux J = pv at some samples, for a full potential. A
 * variable's share of the entropy production is that of its component of L⁻¹v, where a = LLᵀ.
 */
export function fluxOf(
  coefficients: Field,
  variables: readonly string[],
  full: Landscape,
  samples: Float64Array,
): { flux: Flux; shares?: Position } {
  const size = variables.length;
  const thinned = thinRows(samples, size, POINTS);
  const gradient = slopesOf(full, thinned);
  const known = range(thinned.length / size).filter((row) => Number.isFinite(gradient[row * size]));
  const [points, slopes] = [thinned, gradient].map((rows) => takeRows(rows, size, known));
  const values = coefficients.at(points, full.potential.noise);
  const velocity = along(values.force, 1, metricGradient(slopes, size, values.metric));

  if (coefficients.singular)
    return {
      flux: { variables, points, velocity, localEntropyProduction: new Float64Array(known.length).fill(NaN) },
    };

  const sums = variables.map(() => 0);
  whiten(velocity, size, values.metric).forEach((component, at) => (sums[at % size] += component ** 2));
  const total = sums.reduce((sum, part) => sum + part, 0);
  const forces = whiten(values.force, size, values.metric).reduce(
    (sum, component) => sum + component ** 2,
    0,
  );
  return {
    flux: {
      variables,
      points,
      velocity,
      localEntropyProduction: localEntropyProduction(values, slopes, size),
    },
    // In equilibrium the velocity is only the potential's error, and its shares mean nothing.
    shares:
      total > 1e-3 * forces
        ? Object.fromEntries(variables.map((name, axis) => [name, sums[axis] / total]))
        : undefined,
  };
}
