import { add, apply, constant, div, type Expression, fold, isConstant, mul, sub } from "./expression.ts";
import type { Operator } from "./operators.ts";

const zero = constant(0);
const one = constant(1);
const square = (a: Expression): Expression => mul(a, a);
const bell = (a: Expression, sign: number): Expression =>
  mul(constant((2 * sign) / Math.sqrt(Math.PI)), apply("exp", apply("neg", square(a))));

/** f′(a) for each smooth function of one argument; `value` is f(a). */
const slopes: Partial<Record<Operator, (a: Expression, value: Expression) => Expression>> = {
  exp: (_, value) => value,
  log: (a) => div(one, a),
  log10: (a) => div(constant(Math.LOG10E), a),
  log2: (a) => div(constant(Math.LOG2E), a),
  erf: (a) => bell(a, 1),
  erfc: (a) => bell(a, -1),
  lgamma: (a) => apply("polygamma", zero, a),
  sqrt: (_, value) => div(constant(0.5), value),
  abs: (a) => apply("sign", a),
  sin: (a) => apply("cos", a),
  cos: (a) => apply("neg", apply("sin", a)),
  tan: (_, value) => add(one, square(value)),
  asin: (a) => div(one, apply("sqrt", sub(one, square(a)))),
  acos: (a) => div(constant(-1), apply("sqrt", sub(one, square(a)))),
  atan: (a) => div(one, add(one, square(a))),
  sinh: (a) => apply("cosh", a),
  cosh: (a) => apply("sinh", a),
  tanh: (_, value) => sub(one, square(value)),
  asinh: (a) => div(one, apply("sqrt", add(square(a), one))),
  acosh: (a) => div(one, apply("sqrt", sub(square(a), one))),
  atanh: (a) => div(one, sub(one, square(a))),
};

function chain(node: Expression & { op: Operator }, [da, db, dc]: readonly Expression[]): Expression {
  const [a, b] = node.args;
  switch (node.op) {
    case "add":
    case "sub":
      return apply(node.op, da, db);
    case "neg":
      return apply("neg", da);
    case "mul":
      return add(mul(da, b), mul(a, db));
    case "div":
      return div(sub(da, mul(node, db)), b);
    case "pow":
      // Two terms, so that a constant exponent never takes the logarithm of a negative base.
      return add(mul(mul(b, apply("pow", a, sub(b, one))), da), mul(mul(node, apply("log", a)), db));
    case "atan2":
      return div(sub(mul(b, da), mul(a, db)), add(square(a), square(b)));
    case "polygamma":
      return mul(apply("polygamma", add(a, one), b), db);
    case "besselj":
    case "bessely":
    case "besseli": {
      const order = mul(apply("sign", a), apply("floor", apply("abs", a)));
      const [below, above] = [sub, add].map((step) => apply(node.op, step(order, one), b));
      return mul(mul(constant(0.5), (node.op === "besseli" ? add : sub)(below, above)), db);
    }
    case "min":
      return apply("if", apply("le", a, b), da, db);
    case "max":
      return apply("if", apply("ge", a, b), da, db);
    case "if":
      return apply("if", a, db, dc);
    default:
      // The other operators are constant between their jumps.
      return mul(slopes[node.op]?.(a, node) ?? zero, da);
  }
}

/** For each of some symbols, the exact partial derivative of each formula. The formulas are laid out in order only once. */
export function differentiateByEach(roots: readonly Expression[], names: readonly string[]): Expression[][] {
  const [nodes, firstArgument, argumentsAt] = [new Array<Expression>(), [0], new Array<number>()];
  const tops = fold<number>(roots, (node, args) => {
    firstArgument.push(argumentsAt.push(...args));
    return nodes.push(node) - 1;
  });
  const symbols = nodes.map((node) => (node.op === "symbol" ? node.name : undefined));
  const derivatives = nodes.map(() => zero);
  return names.map((name) => {
    for (let at = 0; at < nodes.length; at++) {
      const [from, to] = [firstArgument[at], firstArgument[at + 1]];
      let varying = 0;
      for (let arg = from; arg < to; arg++) if (derivatives[argumentsAt[arg]] !== zero) varying++;
      if (varying === 0) derivatives[at] = symbols[at] === name ? one : zero;
      else if (nodes[at].op === "add" && derivatives[argumentsAt[from + 1]] === zero)
        derivatives[at] = derivatives[argumentsAt[from]];
      else {
        const slope = chain(
          nodes[at] as Expression & { op: Operator },
          argumentsAt.slice(from, to).map((arg) => derivatives[arg]),
        );
        derivatives[at] = isConstant(slope, 0) ? zero : slope;
      }
    }
    return tops.map((at) => derivatives[at]);
  });
}

/** The exact partial derivative of each formula by the symbol `name`. */
export const differentiate = (roots: readonly Expression[], name: string): Expression[] =>
  differentiateByEach(roots, [name])[0];

/** The exact partial derivatives of one formula by each of some symbols. */
export const gradientOf = (formula: Expression, names: readonly string[]): Expression[] =>
  differentiateByEach([formula], names).flat();
