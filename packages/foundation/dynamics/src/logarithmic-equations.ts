import {
  printFormula,
  add,
  sub,
  apply,
  constant,
  div,
  type Expression,
  mul,
  substitute,
  sum,
  symbol,
} from "@eprnet/expressions";
import type { Equations } from "./equations.ts";
import type { Variable } from "./model.ts";

type Rates = Pick<Equations, "drift" | "diffusion" | "inducedDrift">;

/** What a logarithmic variable's noise is in proportion to, which is also the slope of the variable in its logarithm. */
const proportionOf = ({ name, knee = 0 }: Variable): Expression => add(symbol(name), constant(knee));

/** A formula over one of its factors; undefined if it has no such factor. */
function cancelled(formula: Expression, factor: Expression): Expression | undefined {
  if (formula.op === factor.op && printFormula(formula) === printFormula(factor)) return constant(1);
  if (formula.op !== "mul" && formula.op !== "div") return undefined;
  const [first, second] = formula.args;
  const left = cancelled(first, factor);
  if (left) return formula.op === "mul" ? mul(left, second) : div(left, second);
  const right = formula.op === "mul" && cancelled(second, factor);
  return right ? mul(first, right) : undefined;
}

/** Returns a function that writes a formula in the coordinates of some variables, of which some are logarithms. */
export function inCoordinates(variables: readonly Variable[]): (formula: Expression) => Expression {
  const values = new Map(
    variables
      .filter(({ isLogarithm }) => isLogarithm)
      .map(({ name, knee }) => {
        const grown = apply("exp", symbol(name));
        return [name, knee ? mul(constant(knee), sub(grown, constant(1))) : grown];
      }),
  );
  return (formula) => (values.size > 0 ? substitute(formula, (name) => values.get(name)) : formula);
}

/** The default σ, unless that is the identity. */
export function proportionalNoise(variables: readonly Variable[]): Rates["diffusion"] {
  const isProportional = ({ scale, isLogarithm }: Variable): boolean => scale === "log" && !isLogarithm;
  if (!variables.some(isProportional)) return undefined;
  return variables.map((variable, row) =>
    variables.map((_, column) =>
      row === column && isProportional(variable) ? proportionOf(variable) : constant(Number(row === column)),
    ),
  );
}

/** By Itô's formula, u = ln x obeys du = (F/x − D a/x²) dt + √(2D) (σ/x) dw. With a knee, x + knee stands for x. */
export function ratesOfLogarithms(variables: readonly Variable[], { drift, diffusion }: Rates): Rates {
  if (!variables.some(({ isLogarithm }) => isLogarithm)) return { drift, diffusion };
  const rewrite = inCoordinates(variables);
  function relative(formula: Expression, axis: number): Expression {
    const { name, knee = 1, isLogarithm } = variables[axis];
    const exact = isLogarithm ? cancelled(formula, proportionOf(variables[axis])) : formula;
    // A product, since a quotient would count as a pole.
    return exact
      ? rewrite(exact)
      : mul(rewrite(formula), mul(constant(1 / knee), apply("exp", apply("neg", symbol(name)))));
  }
  const rows = diffusion?.map((row, axis) => row.map((entry) => relative(entry, axis)));
  return {
    drift: drift.map(relative),
    diffusion: rows,
    inducedDrift: variables.map(({ isLogarithm }, axis) =>
      isLogarithm
        ? apply("neg", rows ? sum(rows[axis].map((entry) => mul(entry, entry))) : constant(1))
        : constant(0),
    ),
  };
}
