import {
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
  "sqrt",
  "abs",
  "sign",
  "ceil",
  "min",
  "max",
];

export const builtIns: ReadonlyMap<string, BuiltIn> = new Map([
  ...SAME.map((op): [string, BuiltIn] => [op, direct(op)]),
  ["ln", direct("log")],
  ["flr", direct("floor")],
  ["log10", { arity: 1, build: ([a]) => div(apply("log", a), constant(Math.LN10)) }],
  ["heav", { arity: 1, build: ([a]) => apply("ge", a, constant(0)) }],
  ["mod", { arity: 2, build: ([a, b]) => sub(a, mul(b, apply("floor", div(a, b)))) }],
]);

/** Functions that XPPAUT has and a model cannot. */
export const unsupported: ReadonlySet<string> = new Set(
  "ran normal poisson erf erfc lgamma besselj bessely besseli sum shift ishift hom_bcs set".split(" "),
);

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
