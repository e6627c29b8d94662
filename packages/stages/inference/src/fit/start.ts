// What the plain differences of the frames say, which is enough to start from.
import { constant, differentiateByEach } from "@eprnet/expressions";
import {
  columnMoments,
  compileFormulas,
  mean,
  quantile,
  range,
  rowsOf,
  takeRows,
  thinRows,
} from "@eprnet/kernels";
import { Matrix, solve } from "ml-matrix";
import type { Frames } from "../frames.ts";
import type { Library } from "./library.ts";
import { axesOf, coordinatesOf, fieldAt, fieldFormulas, type Fit } from "./terms.ts";

const CONSIDERED = 50_000;

/** The drift's rate times one part of an interval, which biases a rate by its square over 12; and the most parts. */
const [PART, MOST_PARTS] = [0.3, 4];

/** Frames that end a step, or with `earlier` that many more in a row. */
function stepEnds({ intervals }: Frames, earlier = 0): Int32Array {
  const ends = range(intervals.length).filter(
    (frame) => intervals[frame] > 0 && intervals[frame - earlier] > 0,
  );
  const stride = Math.ceil(ends.length / CONSIDERED);
  return ends.filter((_, at) => at % stride === 0);
}

function stepsTo({ size, points }: Frames, ends: Int32Array): Float64Array {
  const starts = takeRows(
    points,
    size,
    ends.map((frame) => frame - 1),
  );
  return takeRows(points, size, ends).map((z, at) => z - starts[at]);
}

export const stepVariancesOf = (frames: Frames): number[] =>
  columnMoments(stepsTo(frames, stepEnds(frames)), frames.size).deviation.map((spread) => spread ** 2);

/** A linear drift by least squares. Errors of measurement show in the correlation of successive residuals. */
export function linearFit(frames: Frames, { functions }: Library, stepVariances: readonly number[]): Fit {
  const { size, points, intervals } = frames;
  const regressors = (ends: Int32Array): Matrix =>
    new Matrix(
      Array.from(ends, (end) =>
        [1, ...points.subarray((end - 1) * size, end * size)].map((z) => z * intervals[end]),
      ),
    );
  const steps = (ends: Int32Array): Matrix => Matrix.from1DArray(ends.length, size, stepsTo(frames, ends));
  const [ends, seconds] = [stepEnds(frames), stepEnds(frames, 1)];
  const design = regressors(ends);
  const slopes = solve(design.transpose().mmul(design), design.transpose().mmul(steps(ends)), true);
  const residuals = (at: Int32Array): Matrix => steps(at).sub(regressors(at).mmul(slopes));
  const variances = residuals(ends).variance("column");
  const errors =
    seconds.length > 0
      ? residuals(seconds)
          .mul(residuals(seconds.map((end) => end - 1)))
          .mean("column")
      : variances.map(() => 0);
  const shares = errors.map((product, axis) => Math.max(0, Math.min(0.48, -product / variances[axis])));
  const interval = mean(takeRows(intervals, 1, ends));
  const entries = [
    ...axesOf(size).flatMap((axis) =>
      functions.slice(0, size + 1).map((basis) => {
        const row = basis.kind === "monomial" ? 1 + basis.powers.indexOf(1) : 0;
        return { field: axis, basis, value: slopes.get(row, axis) };
      }),
    ),
    ...variances.map((variance, axis) => ({
      field: fieldAt(size, "amplitude", axis),
      basis: functions[0],
      value: Math.log((variance * (1 - 2 * shares[axis])) / (2 * interval)) / 2,
    })),
    ...shares.map((share, axis) => ({
      field: fieldAt(size, "error", axis),
      basis: functions[0],
      value: (share * variances[axis]) / stepVariances[axis],
    })),
  ];
  return {
    terms: entries.map(({ field, basis }) => ({ field, basis })),
    coefficients: Float64Array.from(entries, ({ value }) => value),
  };
}

/** A bound on the drift's fastest rate, for each interval, that holds at three quarters of the frames. */
export function typicalRate({ terms, coefficients }: Fit, { size, points }: Frames): number {
  const names = coordinatesOf(size);
  const drift = fieldFormulas(size, terms, Array.from(coefficients, constant)).slice(0, size);
  const jacobians = compileFormulas(
    differentiateByEach(drift, names).flat(),
    names,
  )(thinRows(points, size, 500));
  // The products of opposite entries do not depend on the variables' units.
  const rates = rowsOf(jacobians, size ** 2).map((matrix) =>
    Math.max(
      ...axesOf(size).map((row) =>
        axesOf(size).reduce(
          (sum, column) => sum + Math.abs(matrix[row * size + column] * matrix[column * size + row]),
          0,
        ),
      ),
    ),
  );
  return Math.sqrt(quantile(rates, 0.75));
}

export const partsFor = (fit: Fit, frames: Frames): number =>
  Math.min(
    MOST_PARTS,
    Math.ceil((typicalRate(fit, frames) * quantile(thinRows(frames.intervals, 1, 2001), 0.9)) / PART) || 1,
  );
