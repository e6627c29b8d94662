import type { ResidualFunction } from "@eprnet/accuracy";
import { type Field, metricGradient, wallsOf } from "@eprnet/dynamics";
import { along, columnMoments, concatenate, dot, rowOf } from "@eprnet/kernels";
import { solveOde } from "@eprnet/ode";
import { type Cells, type Cuts, LEAST_BARRIER, type SampledPotential } from "@eprnet/wells";
import { Matrix, solve } from "ml-matrix";

/** Points of a cut from which a path runs down each side. */
const STARTS = 6;
/** How far from the cut they start, in a well's widths. The ridge between their wells crosses the cut at a slant. */
const DISTANCES = [1, 2, 4];
const MOST_STEPS = 300;
/** Of each step, in units of a well's width. */
const TOLERANCE = 1e-4;
/** On a ledge with less slope than this, in D per well's width, a path would rest for ever where noise moves on. */
const FLAT = 0.1;

/** The rows at even quantiles of the weights' sizes. */
function typicalRows(weights: Float64Array): number[] {
  const total = weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
  const rows: number[] = [];
  let passed = 0;
  weights.forEach((weight, row) => {
    passed += Math.abs(weight) / total;
    while (rows.length + 0.5 < passed * STARTS) rows.push(row);
  });
  return rows;
}

interface Descent {
  /** The well that it ends in. */
  readonly cell: number;
  /** The error of V/D at its start less that at its end. */
  readonly error: number;
}

/** The reversed drift −(Fᵛ + 2a∇V) runs downhill, and along it the error of V/D changes at the rate r/D. */
function descentFrom(
  { evaluate, noise, variables }: SampledPotential,
  basins: Cells,
  field: Field,
  residuals: ResidualFunction,
  start: Float64Array,
  widths: readonly number[],
): Descent | undefined {
  const size = variables.length;
  const walls = variables.map(wallsOf);
  const within = (point: Float64Array): boolean =>
    walls.every(([low, high], axis) => point[axis] > low && point[axis] < high);
  if (!within(start)) return undefined;
  const [points, times] = [[start], [0]];
  solveOde({
    start,
    times: [Number.MAX_VALUE],
    drift(state, slope) {
      if (!within(state)) return void slope.fill(NaN);
      const { force, metric } = field.at(state, noise);
      const pull = metricGradient(evaluate(state).gradient, size, metric);
      slope.set(pull.map((part, axis) => -force[axis] - 2 * part));
    },
    relativeTolerance: TOLERANCE / 100,
    absoluteTolerance: widths.map((width) => TOLERANCE * width),
    maxSteps: MOST_STEPS,
    onStep(time, state) {
      points.push(state.slice());
      times.push(time);
      const { value, gradient } = evaluate(state);
      const floor = basins.depths[basins.label(state)[0]] + LEAST_BARRIER * noise;
      return (
        value[0] < floor || Math.hypot(...gradient.map((part, axis) => part * widths[axis])) < FLAT * noise
      );
    },
  });
  const spans = times.map((time, at) => ((times[at + 1] ?? time) - (times[at - 1] ?? time)) / 2);
  return {
    cell: basins.label(points.at(-1)!)[0],
    error: -dot(residuals(concatenate(points)).residual, spans) / noise,
  };
}

/** The errors of the wells' floors that best fit pairs of descents, the two of a pair starting with the same error. */
function floorErrors(pairs: ReadonlyArray<readonly Descent[]>, cells: number): number[] {
  // The small diagonal fixes the constant that is free in each linked group of wells.
  const [laplacian, load] = [Matrix.eye(cells).mul(1e-6), Matrix.zeros(cells, 1)];
  for (const [own, other] of pairs.flatMap((pair) => [pair, pair.toReversed()])) {
    laplacian.set(own.cell, own.cell, laplacian.get(own.cell, own.cell) + 1);
    laplacian.set(own.cell, other.cell, laplacian.get(own.cell, other.cell) - 1);
    load.set(own.cell, 0, load.get(own.cell, 0) + other.error - own.error);
  }
  return solve(laplacian, load).to1DArray();
}

/**
 * The largest error between two wells' depths, in D, that builds up on the slopes below the cuts. The flux through
 * a cut cannot show it, and nor can the residual at samples, which lie on the floors. `weights` are each cut's.
 */
export function slopeError(
  landscape: SampledPotential,
  basins: Cells,
  field: Field,
  residuals: ResidualFunction,
  { points, across }: Cuts,
  weights: readonly Float64Array[],
): number {
  const size = landscape.variables.length;
  const floors = basins.minima.map(basins.whitening.outOf);
  const labels = basins.label(landscape.samples);
  const { deviation: widths } = columnMoments(
    landscape.samples.map((x, at) => x - floors[labels[Math.floor(at / size)]][at % size]),
    size,
  );
  const pairs = weights.flatMap(typicalRows).flatMap((row) => {
    for (const distance of DISTANCES) {
      const [ahead, behind] = [distance, -distance].map((steps) => {
        const start = along(rowOf(points, size, row), steps, rowOf(across, size, row));
        return descentFrom(landscape, basins, field, residuals, start, widths);
      });
      if (ahead && behind && ahead.cell !== behind.cell) return [[ahead, behind]];
    }
    return [];
  });
  const errors = floorErrors(pairs, floors.length);
  return Math.max(...errors) - Math.min(...errors);
}
