import { compileDrift, compileJacobian, type Equations, equationsOf } from "@eprnet/dynamics";
import { fold } from "@eprnet/expressions";
import { columnMoments, covarianceAbout, dot, rowsOf, thinRows } from "@eprnet/kernels";
import { type Architecture, linesOf } from "@eprnet/network";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Problem } from "./fit.ts";
// A fast variable's distance from the slow manifold is about J⁻¹F, so across a thin valley U is nearly a quadratic form in the drift.

/** A valley is thin where a step of one input's scale crosses this many of its widths. */
const THIN = +(process.env.THIN ?? 20);
const MOST = +(process.env.MOST ?? 10);
/** A feature's scale as an input, in those widths. */
const SCALE = +(process.env.SC ?? 3);
const [SAMPLES, SLOPES] = [8000, 500];
/** Any other operator may have a kink or a jump, which V would inherit and U has not. */
const SMOOTH =
  /^(number|symbol|add|sub|mul|div|neg|pow|exp|log|log10|log2|sqrt|sin|cos|tanh|sinh|cosh|atan|asinh)$/;

const modesOf = (matrix: Matrix): Array<{ value: number; vector: number[] }> => {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(matrix, {
    assumeSymmetric: true,
  });
  return realEigenvalues
    .map((value, at) => ({ value, vector: eigenvectorMatrix.getColumn(at) }))
    .sort((a, b) => b.value - a.value);
};

/** The combinations of the drift that vary least over the samples for their slopes, each with a variance of 1 there. */
function thinModes(equations: Equations, samples: Float64Array, scale: readonly number[]): number[][] {
  const size = scale.length;
  const drifts = compileDrift(equations)(thinRows(samples, size, SAMPLES));
  const { mean: centre, deviation } = columnMoments(drifts, size);
  const units = deviation.map((spread) => spread || 1);
  const slopes = Matrix.zeros(size, size);
  for (const entries of rowsOf(compileJacobian(equations)(thinRows(samples, size, SLOPES)), size * size)) {
    const jacobian = Matrix.from1DArray(size, size, entries)
      .mulRowVector([...scale])
      .divColumnVector(units);
    slopes.add(jacobian.mmul(jacobian.transpose()).div(SLOPES));
  }
  const correlations = Matrix.from1DArray(size, size, covarianceAbout(drifts, centre))
    .divRowVector(units)
    .divColumnVector(units);
  if (!Number.isFinite(slopes.sum() + correlations.sum())) return [];
  const whitening = new Matrix(
    modesOf(correlations)
      .filter(({ value }) => value > 1e-12)
      .map(({ value, vector }) => vector.map((part) => part / Math.sqrt(value))),
  );
  const modes = modesOf(whitening.mmul(slopes).mmul(whitening.transpose()));
  if (process.env.DBG) console.log("THIN", modes.map(({ value }) => Math.sqrt(value).toFixed(0)).join(" "));
  return modes
    .filter(({ value }, rank) => rank < MOST && value > THIN ** 2)
    .map(({ vector }) => {
      const row = Matrix.rowVector(vector).mmul(whitening).divRowVector(units).to1DArray();
      return [...row, -dot(row, centre)];
    });
}

/** An architecture with the drift across each thin direction of the valley as a further input. */
export function withDriftFeatures(architecture: Architecture, { model, samples }: Problem): Architecture {
  const { centre, scale, turns, hessian, slope } = architecture;
  const equations = equationsOf(model!);
  const isSmooth = fold<boolean>(
    equations.drift,
    ({ op }, args) => SMOOTH.test(op) && args.every(Boolean),
  ).every(Boolean);
  const mixing = isSmooth && centre.length > 1 ? thinModes(equations, samples.points, scale) : [];
  if (mixing.length === 0) return architecture;
  const padded = (values: readonly number[], value = 0): number[] => [...values, ...mixing.map(() => value)];
  return {
    ...architecture,
    centre: padded(centre),
    scale: padded(scale, SCALE),
    squares: true,
    turns: turns && padded(turns),
    hessian:
      hessian &&
      padded(centre).flatMap((_, row) =>
        padded(centre.map((__, column) => hessian[row * centre.length + column] ?? 0)),
      ),
    slope: slope && padded(slope),
    features: { ...linesOf(equations.drift, equations.variables), mixing },
  };
}
