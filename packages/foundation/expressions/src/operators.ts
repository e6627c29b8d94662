import { specialFunctions } from "./special-functions.ts";

const truth = (condition: boolean): number => (condition ? 1 : 0);

function factorial(value: number): number {
  if (!Number.isInteger(value) || value < 0) return NaN;
  let product = 1;
  for (let factor = 2; factor <= value && product < Infinity; factor++) product *= factor;
  return product;
}

/** The meaning of every operator. A function's `length` is the operator's number of arguments. */
export const operators = {
  add: (a: number, b: number): number => a + b,
  sub: (a: number, b: number): number => a - b,
  mul: (a: number, b: number): number => a * b,
  div: (a: number, b: number): number => a / b,
  neg: (a: number): number => -a,
  pow: Math.pow,
  exp: Math.exp,
  log: Math.log,
  log10: Math.log10,
  log2: Math.log2,
  sqrt: Math.sqrt,
  abs: Math.abs,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  floor: Math.floor,
  ceil: Math.ceil,
  sign: Math.sign,
  factorial,
  ...specialFunctions(),
  min: Math.min,
  max: Math.max,
  lt: (a: number, b: number): number => truth(a < b),
  le: (a: number, b: number): number => truth(a <= b),
  gt: (a: number, b: number): number => truth(a > b),
  ge: (a: number, b: number): number => truth(a >= b),
  eq: (a: number, b: number): number => truth(a === b),
  ne: (a: number, b: number): number => truth(a !== b),
  and: (a: number, b: number): number => truth(a !== 0 && b !== 0),
  or: (a: number, b: number): number => truth(a !== 0 || b !== 0),
  not: (a: number): number => truth(a === 0),
  if: (condition: number, yes: number, no: number): number => (condition !== 0 ? yes : no),
} satisfies Record<string, (a: number, b: number, c: number) => number>;

export type Operator = keyof typeof operators;

/** Operators written between their arguments, with how tightly each binds. */
export const infix: ReadonlyMap<Operator, { readonly symbol: string; readonly binding: number }> = new Map([
  ["or", { symbol: "||", binding: 1 }],
  ["and", { symbol: "&&", binding: 2 }],
  ["eq", { symbol: "==", binding: 3 }],
  ["ne", { symbol: "!=", binding: 3 }],
  ["lt", { symbol: "<", binding: 3 }],
  ["le", { symbol: "<=", binding: 3 }],
  ["gt", { symbol: ">", binding: 3 }],
  ["ge", { symbol: ">=", binding: 3 }],
  ["add", { symbol: "+", binding: 4 }],
  ["sub", { symbol: "-", binding: 4 }],
  ["mul", { symbol: "*", binding: 5 }],
  ["div", { symbol: "/", binding: 5 }],
  ["pow", { symbol: "^", binding: 7 }],
]);

/** Below a power, so that -x^2 is -(x^2). */
export const PREFIX_BINDING = 6;
