import { type Field, type FieldValues, metricGradient, type Variable, wallsOf } from "@eprnet/dynamics";
import { columnMoments, dot, range, rowOf, takeRows } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";

/** The density on a wall comes from the samples within this many standard deviations of it. */
const NEAR_WALL = 0.1;

/** r = D ∇·w − ∇V·w with w = Fᵛ + a∇V, by differences over a small share of each `spread`. Any form of potential will do. */
export function hjbResiduals(
  field: Field,
  evaluate: PotentialFunction,
  noise: number,
  points: Float64Array,
  spread: readonly number[],
): { residuals: Float64Array; values: FieldValues; gradient: Float64Array } {
  const size = field.dimension;
  const values = field.at(points, noise);
  const { gradient } = evaluate(points);
  const pull = metricGradient(gradient, size, values.metric);
  const velocity = pull.map((part, at) => part + values.force[at]);
  const residuals = values.divergence.map(
    (part, row) => noise * part - dot(rowOf(gradient, size, row), rowOf(velocity, size, row)),
  );
  spread.forEach((width, axis) => {
    const step = 1e-5 * width;
    const moved = points.map((x, at) => (at % size === axis ? x + step : x));
    const ahead = metricGradient(
      evaluate(moved).gradient,
      size,
      field.hasMetric ? field.at(moved, noise).metric : undefined,
    );
    residuals.forEach(
      (_, row) => (residuals[row] += (noise * (ahead[row * size + axis] - pull[row * size + axis])) / step),
    );
  });
  return { residuals, values, gradient };
}

/**
 * Values at samples of the steady state whose mean is −mean ‖∇V − ∇U‖², the bias of the mean of ‖w‖² with its sign
 * turned. By parts, that is the mean of r less D∮ p w·n over the walls, where p comes from a linear boundary kernel.
 */
export function biasCorrections(
  field: Field,
  evaluate: PotentialFunction,
  noise: number,
  variables: readonly Variable[],
  points: Float64Array,
): Float64Array {
  const size = variables.length;
  const { deviation } = columnMoments(points, size);
  const { residuals } = hjbResiduals(field, evaluate, noise, points, deviation);
  variables.forEach((variable, axis) => {
    const reach = NEAR_WALL * deviation[axis];
    wallsOf(variable).forEach((wall, end) => {
      const outward = end === 0 ? -1 : 1;
      const depth = (row: number): number => (outward * (wall - points[row * size + axis])) / reach;
      const rows = range(residuals.length).filter((row) => depth(row) < 1);
      if (rows.length === 0) return;
      // Just inside, since noise may vanish on the wall itself.
      const onWall = takeRows(points, size, rows).map((x, at) =>
        at % size === axis ? wall - 1e-3 * outward * reach : x,
      );
      const { force, metric } = field.at(onWall, noise);
      const pull = metricGradient(evaluate(onWall).gradient, size, metric);
      rows.forEach((row, at) => {
        const outflow = outward * (force[at * size + axis] + pull[at * size + axis]);
        residuals[row] -= (noise * outflow * (4 - 6 * depth(row))) / reach || 0;
      });
    });
  });
  return residuals;
}
