import { alongNoise, lengthsOf } from "@eprnet/dynamics";
import { dot, rowOf } from "@eprnet/kernels";
import type { WeightedRows } from "../../weighted-rows.ts";
import type { Iteration } from "../study.ts";

/** Where this share of the samples lie, their density keeps V on the true branch. */
const SAMPLED = 0.998;

/** A slope, in D per standard deviation, below which V may truly be flat. */
const FLAT = 3;

/**
 * Along a slope g the HJB residual is about r = −g(F + g), and Newton's method finds its false root g = 0 from
 * anywhere below half the true slope. This gives rows the Jacobian of r/|g| to some `power`, from which that root is divided
 * out, and leaves their residuals as they are. It acts beyond the samples where V is too flat, that is where r > 0.
 */
export function deflate(
  rows: WeightedRows,
  weighted: Float64Array,
  power: number,
  { problem, domain, evidence, evaluate }: Iteration,
): void {
  const { field, noise, variables } = problem;
  const { points, weight, linear, constant } = rows;
  const size = variables.length;
  const { metric } = field.hasMetric ? field.at(points, noise) : { metric: undefined };
  const slopes = alongNoise(evaluate(points).gradient, size, metric);
  const least = points.map((_, at) => (FLAT * noise) / domain.scale.spread[at % size]);
  const floors = lengthsOf(
    alongNoise(least, size, metric),
    variables.map(() => 1),
  );
  const rim = evidence.rim(SAMPLED);
  evidence.sampled.at(points).logDensity.forEach((log, row) => {
    if (!(log < rim && weighted[row] > 0)) return;
    const slope = rowOf(slopes, size, row);
    const factor = (power * weighted[row]) / weight[row] / (dot(slope, slope) + floors[row] ** 2);
    slope.forEach((part, axis) => (linear![row * size + axis] -= factor * part));
    constant![row] += factor * dot(slope, slope);
  });
}
