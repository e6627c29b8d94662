import { compileDrift, compileJacobian, type Equations, equationsOf } from "@eprnet/dynamics";
import { apply, constant, type Expression, fold, operators } from "@eprnet/expressions";
import { columnMoments, covarianceAbout, dot, rowsOf, thinRows } from "@eprnet/kernels";
import { type Architecture, linesOf } from "@eprnet/network";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Problem } from "./fit.ts";
// A fast variable's distance from the slow manifold is about J⁻¹F, so across a thin valley U is nearly a quadratic form in the drift.

/** A valley is thin where a step of one input's scale crosses this many of its widths. Every direction with more than the second then gives a feature. */
const [THIN, NARROW] = [20, 4];
/** The most features, and the most inputs with them: Gauss-Newton's step costs their square. */
const [MOST, MOST_INPUTS] = [8, 28];
/** A feature's scale as an input, in those widths. With less, the network's first layer saturates on the walls. */
const SCALE = 8;
const [SAMPLES, SLOPES] = [8000, 500];
const SMOOTH =
  /^(add|sub|mul|div|neg|pow|exp|log|log10|log2|sqrt|sin|cos|tan|sinh|cosh|tanh|atan|asinh|erfc?)$/;

/** The drift with each kink or jump replaced by its branch at one state. V would inherit them, and U has none. */
function smoothed(equations: Equations, state: Float64Array): Equations {
  const drift = fold<{ formula: Expression; value: number }>(equations.drift, (node, args) => {
    if (node.op === "number") return { formula: node, value: node.value };
    if (node.op === "symbol") return { formula: node, value: state[equations.variables.indexOf(node.name)] };
    const compute: (...inputs: number[]) => number = operators[node.op];
    const value = compute(...args.map((arg) => arg.value));
    if (SMOOTH.test(node.op))
      return { formula: apply(node.op, ...args.map(({ formula }) => formula)), value };
    return (
      args.slice(node.op === "if" ? 1 : 0).find((arg) => arg.value === value) ?? {
        formula: constant(value),
        value,
      }
    );
  });
  return { ...equations, drift: drift.map(({ formula }) => formula) };
}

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

  return modes
    .filter(
      ({ value }, rank) =>
        rank < Math.min(MOST, MOST_INPUTS - size) && modes[0].value > THIN ** 2 && value > NARROW ** 2,
    )
    .map(({ vector }) => {
      const row = Matrix.rowVector(vector).mmul(whitening).divRowVector(units).to1DArray();
      return [...row, -dot(row, centre)];
    });
}

/** An architecture with the drift across each thin direction of the valley as a further input. */
export function withDriftFeatures(architecture: Architecture, { model, samples }: Problem): Architecture {
  const { centre, scale, turns } = architecture;
  const equations = smoothed(equationsOf(model!), samples.points.subarray(-centre.length));
  const mixing = centre.length > 1 ? thinModes(equations, samples.points, scale) : [];
  if (mixing.length === 0) return architecture;
  const padded = (values: readonly number[], value = 0): number[] => [...values, ...mixing.map(() => value)];
  return {
    ...architecture,
    centre: padded(centre),
    scale: padded(scale, SCALE),
    squares: true,
    turns: turns && padded(turns),

    features: { ...linesOf(equations.drift, equations.variables), mixing },
  };
}
