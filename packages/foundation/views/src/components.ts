import type { DerivedCoordinate, Model, Variable } from "@eprnet/dynamics";
import {
  add,
  apply,
  constant,
  div,
  type Expression,
  mul,
  printFormula,
  sub,
  symbol,
} from "@eprnet/expressions";
import { columnMoments, covarianceAbout, leastBy, takeColumns } from "@eprnet/kernels";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

/** A loading below this share of the largest is left out of the formula, which then need not feel that variable's wall. */
const FAINT = 0.05;

const brief = (value: number): number => Number(value.toPrecision(6));

/** A variable as a formula, or its logarithm if that is its coordinate. */
export const coordinateOf = ({ name, knee, isLogarithm }: Variable): Expression =>
  isLogarithm
    ? apply("log", knee ? add(constant(1), div(symbol(name), constant(knee))) : symbol(name))
    : symbol(name);

/** The principal components of some states, from the first. Each variable counts in units of its spread; angles do not count. */
export function principalComponents(
  { variables }: Model,
  states: Float64Array,
): Array<Omit<DerivedCoordinate, "range">> {
  const spreads = columnMoments(states, variables.length).deviation;
  const axes = [...variables.keys()].filter(
    (axis) => spreads[axis] > 0 && variables[axis].walls !== "periodic",
  );
  if (axes.length === 0) return [];
  const used = takeColumns(states, variables.length, axes);
  const { mean, deviation } = columnMoments(used, axes.length);
  const correlations = Matrix.from1DArray(axes.length, axes.length, covarianceAbout(used, mean))
    .divRowVector(deviation)
    .divColumnVector(deviation);
  const { realEigenvalues: variances, eigenvectorMatrix } = new EigenvalueDecomposition(correlations, {
    assumeSymmetric: true,
  });
  return [...variances.keys()]
    .sort((a, b) => variances[b] - variances[a])
    .map((column, rank) => {
      const vector = eigenvectorMatrix.getColumn(column);
      const largest = leastBy(vector, (weight) => -Math.abs(weight));
      const terms = axes
        .map((axis, at) => ({ ...variables[axis], at, loading: brief(Math.sign(largest) * vector[at]) }))
        .filter(({ loading }) => Math.abs(loading) >= FAINT * Math.abs(largest));
      const formula = terms.reduce((total, { at, loading, ...variable }) => {
        const value = coordinateOf(variable);
        const centre = Number(mean[at].toPrecision(12));
        return add(total, mul(constant(brief(loading / deviation[at])), sub(value, constant(centre))));
      }, constant(0));
      return {
        name: `pc${rank + 1}`,
        formula: printFormula(formula),
        share: variances[column] / correlations.trace(),
        loadings: Object.fromEntries(terms.map(({ name, loading }) => [name, loading])),
      };
    });
}
