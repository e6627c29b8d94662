import {
  differentiate,
  differentiateByEach,
  type Expression,
  fold,
  isConstant,
  schedule,
  sum,
} from "@eprnet/expressions";
import { compileFormulas, type Formulas } from "@eprnet/kernels";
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

/** The calls of elementary functions in a drift as it is compiled: each made once, and whole powers multiplied out. */
export const callsIn = ({ drift, variables }: Equations): number =>
  schedule(drift, variables).instructions.filter(({ op }) => costOf(op) > 1).length;

/** Compiling costs more than thousands of evaluations, so it is done once for the same equations. */
function once(compile: (equations: Equations) => Formulas): (equations: Equations) => Formulas {
  const compiled = new WeakMap<Equations, Formulas>();
  return (equations) =>
    compiled.get(equations) ?? compiled.set(equations, compile(equations)).get(equations)!;
}

export const compileDrift = once(({ drift, variables }) => compileFormulas(drift, variables));

/** For each point, ∂Fᵢ/∂xⱼ at position i·d + j. Most entries of a large model's are 0, and are not compiled. */
export const compileJacobian = once(({ drift, variables }) => {
  const size = variables.length;
  const entries = differentiateByEach(drift, variables).flatMap((slopes, column) =>
    slopes.flatMap((formula, row) =>
      isConstant(formula, 0) ? [] : [{ formula, place: row * size + column }],
    ),
  );
  const places = Int32Array.from(entries, ({ place }) => place);
  const evaluate = compileFormulas(
    entries.map(({ formula }) => formula),
    variables,
  );
  const single = new Float64Array(places.length);
  return (points, out = new Float64Array(points.length * size)) => {
    const count = points.length / size;
    const values = evaluate(points, count === 1 ? single : undefined);
    out.fill(0);
    for (let row = 0, at = 0; row < count; row++)
      for (const place of places) out[row * size * size + place] = values[at++];
    return out;
  };
});
