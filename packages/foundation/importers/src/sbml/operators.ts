import {
  add,
  apply,
  constant,
  div,
  type Expression,
  isConstant,
  mul,
  type Operator,
  sub,
} from "@eprnet/expressions";

export interface MathOperator {
  /** The fewest and the most arguments. */
  readonly arity: readonly [number, number];
  /** `qualifier` is the degree of a root or the base of a logarithm. */
  readonly build: (args: readonly Expression[], qualifier?: Expression) => Expression;
}

const [zero, one] = [constant(0), constant(1)];

const unary = (build: (a: Expression, qualifier?: Expression) => Expression): MathOperator => ({
  arity: [1, 1],
  build: ([a], qualifier) => build(a, qualifier),
});
const binary = (build: (a: Expression, b: Expression) => Expression): MathOperator => ({
  arity: [2, 2],
  build: ([a, b]) => build(a, b),
});
const many = (fewest: number, build: MathOperator["build"]): MathOperator => ({
  arity: [fewest, Infinity],
  build,
});

const direct = (op: Operator): MathOperator => unary((a) => apply(op, a));
const reciprocal = (op: Operator): MathOperator => unary((a) => div(one, apply(op, a)));
const ofReciprocal = (op: Operator): MathOperator => unary((a) => apply(op, div(one, a)));

const truth = (a: Expression): Expression => apply("ne", a, zero);
const joined = (op: Operator, args: readonly Expression[]): Expression =>
  args.reduce((a, b) => apply(op, a, b));
const logical = (op: Operator, empty: Expression): MathOperator =>
  many(0, (args) => (args.length > 1 ? joined(op, args) : truth(args[0] ?? empty)));
/** a < b < c holds when each neighbouring pair does. */
const chain = (op: Operator): MathOperator =>
  many(1, (args) =>
    args.length > 1
      ? joined(
          "and",
          args.slice(1).map((b, at) => apply(op, args[at], b)),
        )
      : one,
  );

/** Rounded towards zero, so that the remainder takes the sign of the dividend. */
const quotient = (a: Expression, b: Expression): Expression =>
  mul(apply("sign", div(a, b)), apply("floor", apply("abs", div(a, b))));

/** ln 1000 / ln 10 is just under 3, which a floor would show. */
function logarithm(a: Expression, base = constant(10)): Expression {
  const op = isConstant(base, 2) ? "log2" : "log10";
  return div(apply(op, a), apply(op, base));
}

/** The operators of SBML's part of MathML, up to Level 3 Version 2. */
export const mathOperators: ReadonlyMap<string, MathOperator> = new Map(
  Object.entries<MathOperator>({
    plus: many(0, (args) =>
      args.reduce((total, term) => (term.op === "neg" ? sub(total, term.args[0]) : add(total, term)), zero),
    ),
    times: many(0, (args) => args.reduce(mul, one)),
    minus: { arity: [1, 2], build: ([a, b]) => (b ? sub(a, b) : apply("neg", a)) },
    divide: binary(div),
    power: binary((a, b) => apply("pow", a, b)),
    root: unary((a, degree) => (degree ? apply("pow", a, div(one, degree)) : apply("sqrt", a))),
    log: unary(logarithm),
    ln: direct("log"),
    exp: direct("exp"),
    abs: direct("abs"),
    floor: direct("floor"),
    ceiling: direct("ceil"),
    factorial: direct("factorial"),
    quotient: binary(quotient),
    rem: binary((a, b) => sub(a, mul(b, quotient(a, b)))),
    max: many(1, (args) => joined("max", args)),
    min: many(1, (args) => joined("min", args)),

    eq: chain("eq"),
    lt: chain("lt"),
    gt: chain("gt"),
    leq: chain("le"),
    geq: chain("ge"),
    neq: binary((a, b) => apply("ne", a, b)),
    and: logical("and", one),
    or: logical("or", zero),
    xor: many(0, (args) => joined("ne", [zero, ...args.map(truth)])),
    not: direct("not"),
    implies: binary((a, b) => apply("or", apply("not", a), b)),

    sin: direct("sin"),
    cos: direct("cos"),
    tan: direct("tan"),
    sec: reciprocal("cos"),
    csc: reciprocal("sin"),
    cot: reciprocal("tan"),
    sinh: direct("sinh"),
    cosh: direct("cosh"),
    tanh: direct("tanh"),
    sech: reciprocal("cosh"),
    csch: reciprocal("sinh"),
    coth: reciprocal("tanh"),
    arcsin: direct("asin"),
    arccos: direct("acos"),
    arctan: direct("atan"),
    arcsec: ofReciprocal("acos"),
    arccsc: ofReciprocal("asin"),
    arccot: ofReciprocal("atan"),
    arcsinh: direct("asinh"),
    arccosh: direct("acosh"),
    arctanh: direct("atanh"),
    arcsech: ofReciprocal("acosh"),
    arccsch: ofReciprocal("asinh"),
    arccoth: ofReciprocal("atanh"),
  }),
);

export const mathConstants: ReadonlyMap<string, number> = new Map(
  Object.entries({
    true: 1,
    false: 0,
    pi: Math.PI,
    exponentiale: Math.E,
    infinity: Infinity,
    notanumber: NaN,
  }),
);
