import { type Operator, operators } from "@eprnet/expressions";
import type { Body, Code } from "./body.ts";
import { exp, log, tanh } from "./elementary.ts";
import type { Kernel } from "./kernel.ts";

const native = new Set<Operator>([
  "add",
  "sub",
  "mul",
  "div",
  "neg",
  "sqrt",
  "abs",
  "floor",
  "ceil",
  "min",
  "max",
]);
const comparisons = new Set<Operator>(["lt", "le", "gt", "ge", "eq", "ne"]);

/** aᵇ = e^(b ln |a|), with the sign and the domain that a negative base gives it. */
function power(kernel: Kernel, body: Body, a: Code, b: Code): Code {
  const simd = kernel.f64;
  const size = exp(body, simd, simd.mul(b, log(body, simd, body.vector(simd.op("abs", a)))));
  const isWhole = (value: Code): Code => simd.op("eq", value, simd.op("floor", value));
  const odd = simd.select(isWhole(b), simd.constant(-1), simd.constant(NaN));
  const sign = simd.select(isWhole(simd.mul(b, simd.constant(0.5))), simd.constant(1), odd);
  const signed = simd.select(simd.op("lt", a, simd.zero), simd.mul(sign, size), size);
  return simd.select(simd.op("eq", b, simd.zero), simd.constant(1), signed);
}

function factorial(kernel: Kernel, body: Body, value: Code): Code {
  const simd = kernel.f64;
  const [product, factor] = [body.vector(simd.constant(1)), body.vector(value)];
  // 171! is the first that overflows.
  body.loop(0, 171, 1, () => {
    body.set(product, simd.mul(product, simd.op("pmax", factor, simd.constant(1))));
    body.set(factor, simd.sub(factor, simd.constant(1)));
  });
  return simd.select(
    simd.op("eq", value, simd.op("floor", simd.op("abs", value))),
    product,
    simd.constant(NaN),
  );
}

export function emitOperator(kernel: Kernel, body: Body, op: Operator, args: readonly Code[]): Code {
  const simd = kernel.f64;
  const [a, b, c] = args;
  const holds = (value: Code): Code => simd.op("ne", value, simd.zero);
  const truth = (mask: Code): Code => `(v128.and ${mask} ${simd.constant(1)})`;
  if (native.has(op)) return simd.op(op, ...args);
  if (comparisons.has(op)) return truth(simd.op(op, a, b));
  switch (op) {
    case "and":
    case "or":
      return truth(`(v128.${op} ${holds(a)} ${holds(b)})`);
    case "not":
      return truth(simd.op("eq", a, simd.zero));
    case "if":
      return simd.select(holds(a), b, c);
    case "exp":
      return exp(body, simd, a);
    case "log":
      return log(body, simd, a);
    case "tanh":
      return tanh(body, simd, a);
    case "pow":
      return power(kernel, body, a, b);
    case "factorial":
      return factorial(kernel, body, a);
    default: {
      // Rare in models, so these go lane by lane through JavaScript.
      const name = kernel.importMath(op, operators[op].length);
      const lane = (index: number): Code =>
        `(call $${name} ${args.map((arg) => `(f64x2.extract_lane ${index} ${arg})`).join(" ")})`;
      return `(f64x2.replace_lane 1 (f64x2.splat ${lane(0)}) ${lane(1)})`;
    }
  }
}
