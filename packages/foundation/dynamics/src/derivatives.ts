import {
  differentiate,
  differentiateByEach,
  type Expression,
  fold,
  isConstant,
  sum,
} from "@eprnet/expressions";
import { compileFormulas, type Formulas, memoised } from "@eprnet/kernels";
import type { Equations } from "./equations.ts";

export function divergenceOf(components: readonly Expression[], variables: readonly string[]): Expression {
  return sum(variables.map((name, axis) => differentiate([components[axis]], name)[0]));
}

/** Functions that are polynomials in the kernel, and those that leave it for JavaScript, one lane at a time. */
const costOf = (op: string): number =>
  op === "pow" ? 30 : /^(exp|log|tanh)$/.test(op) ? 12 : /sin|cos|tan/.test(op) ? 50 : 1;

/** The cost of evaluating some formulas, in additions. */
export function termsIn(formulas: readonly Expression[]): number {
  let count = 0;
  fold(formulas, (node) => (count += !("args" in node) ? 0 : costOf(node.op)));
  return count;
}

export const compileDrift = memoised(({ drift, variables }: Equations) => compileFormulas(drift, variables));

/** The entries of a Jacobian that may differ from 0, by their positions i·d + j. */
interface SparseJacobian {
  readonly places: Int32Array;
  readonly evaluate: Formulas;
}

/** Most entries of a large model's Jacobian are 0, and are not compiled. */
export const compileSparseJacobian = memoised(({ drift, variables }: Equations): SparseJacobian => {
  const size = variables.length;
  const entries = differentiateByEach(drift, variables).flatMap((slopes, column) =>
    slopes.flatMap((formula, row) =>
      isConstant(formula, 0) ? [] : [{ formula, place: row * size + column }],
    ),
  );
  return {
    places: Int32Array.from(entries, ({ place }) => place),
    evaluate: compileFormulas(
      entries.map(({ formula }) => formula),
      variables,
    ),
  };
});

/** For each point, ∂Fᵢ/∂xⱼ at position i·d + j. */
export function compileJacobian(equations: Equations): Formulas {
  const size = equations.variables.length;
  const { places, evaluate } = compileSparseJacobian(equations);
  const single = new Float64Array(places.length);
  return (points, out = new Float64Array(points.length * size)) => {
    const count = points.length / size;
    const values = evaluate(points, count === 1 ? single : undefined);
    out.fill(0);
    for (let row = 0, at = 0; row < count; row++)
      for (let entry = 0; entry < places.length; entry++)
        out[row * size * size + places[entry]] = values[at++];
    return out;
  };
}
