import {
  add,
  apply,
  constant,
  div,
  type Expression,
  mul,
  type Operator,
  operators,
  sub,
} from "@eprnet/expressions";

export interface BuiltIn {
  readonly arity: number;
  readonly build: (args: readonly Expression[]) => Expression;
}

const direct = (op: Operator): BuiltIn => ({
  arity: operators[op].length,
  build: (args) => apply(op, ...args),
});
const SAME: readonly Operator[] = [
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "atan2",
  "sinh",
  "cosh",
  "tanh",
  "exp",
  "log",
  "log10",
  "sqrt",
  "erf",
  "erfc",
  "lgamma",
  "besselj",
  "bessely",
  "besseli",
  "abs",
  "sign",
  "ceil",
  "min",
  "max",
];

/** C's remainder, plus the divisor if it is negative. For a positive divisor that is the usual modulo. */
function modulo(a: Expression, b: Expression): Expression {
  const usual = (value: Expression, divisor: Expression): Expression =>
    sub(value, mul(divisor, apply("floor", div(value, divisor))));
  const remainder = mul(apply("sign", a), usual(apply("abs", a), apply("abs", b)));
  const other = add(remainder, mul(b, apply("lt", remainder, constant(0))));
  return apply("if", apply("gt", b, constant(0)), usual(a, b), other);
}

export const builtIns: ReadonlyMap<string, BuiltIn> = new Map([
  ...SAME.map((op): [string, BuiltIn] => [op, direct(op)]),
  ["ln", direct("log")],
  ["flr", direct("floor")],
  ["heav", { arity: 1, build: ([a]) => apply("ge", a, constant(0)) }],
  ["mod", { arity: 2, build: ([a, b]) => modulo(a, b) }],
]);

const RANDOM =
  "draws a random number whenever it is used, so it is no function of the state. Write noise with a wiener variable.";

/** Functions that XPPAUT has and a model cannot, with the reason. */
export const unsupported: ReadonlyMap<string, string> = new Map([
  ["ran", RANDOM],
  ["normal", RANDOM],
  ["poisson", RANDOM],
  ["hom_bcs", "belongs to a boundary value problem, not to the dynamics."],
  ["ishift", "gives a place in XPPAUT's memory, which has no meaning elsewhere."],
  ["set", "changes a variable from within a formula. Write that as a global event."],
]);

/**
 * XPPAUT's own order, which is not the usual one: a comparison binds as tightly as a power, & as a product
 * and | as a sum, and all of them group from the left.
 */
export const binaries: ReadonlyMap<string, readonly [op: Operator, binding: number]> = new Map([
  ["+", ["add", 1]],
  ["-", ["sub", 1]],
  ["|", ["or", 1]],
  ["*", ["mul", 2]],
  ["/", ["div", 2]],
  ["&", ["and", 2]],
  ["^", ["pow", 3]],
  ["**", ["pow", 3]],
  ["<", ["lt", 3]],
  [">", ["gt", 3]],
  ["<=", ["le", 3]],
  [">=", ["ge", 3]],
  ["==", ["eq", 3]],
  ["!=", ["ne", 3]],
]);
