// Shorthand for writing a numerical method as formulas.
import { apply, constant, type Expression, mul, sum } from "./expression.ts";

type Term = Expression | number;

const formula = (term: Term): Expression => (typeof term === "number" ? constant(term) : term);

export const scaled = (factor: number, value: Expression): Expression => mul(constant(factor), value);
export const square = (value: Expression): Expression => mul(value, value);
export const magnitude = (value: Expression): Expression => apply("abs", value);
export const root = (value: Expression): Expression => apply("sqrt", value);
export const total = (...terms: readonly Term[]): Expression => sum(terms.map(formula));
export const inverse = (value: Expression): Expression => apply("div", constant(1), value);
export const dot = (left: readonly Expression[], right: readonly Expression[]): Expression =>
  sum(left.map((entry, at) => mul(entry, right[at])));

/** False when either side is NaN. */
export const below = (a: Term, b: Term): Expression => apply("lt", formula(a), formula(b));
export const not = (condition: Expression): Expression => apply("not", condition);
/** Conditions are 0 or 1, so a product is their conjunction. */
export const all = (...conditions: readonly Expression[]): Expression => conditions.reduce(mul, constant(1));
export const choose = (condition: Expression, yes: Term, no: Term): Expression =>
  apply("if", condition, formula(yes), formula(no));
/** The first where the second is NaN. */
export const lesser = (a: Expression, b: Expression): Expression => choose(below(b, a), b, a);
/** NaN stays NaN. */
export const positivePart = (value: Expression): Expression => choose(below(value, 0), 0, value);
