import { type Operator, operators } from "@eprnet/expressions";
import type { Body, Code } from "./body.ts";
import { exp, log, tanh } from "./elementary.ts";
import type { Kernel } from "./kernel.ts";
import type { Fused } from "./relaxed-program.ts";
import type { Simd } from "./simd.ts";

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
function power(body: Body, simd: Simd, a: Code, b: Code): Code {
  const size = exp(body, simd, simd.mul(b, log(body, simd, body.vector(simd.op("abs", a)))));
  const isWhole = (value: Code): Code => simd.op("eq", value, simd.op("floor", value));
  const odd = simd.select(isWhole(b), simd.constant(-1), simd.constant(NaN));
  const sign = simd.select(isWhole(simd.mul(b, simd.constant(0.5))), simd.constant(1), odd);
  const signed = simd.select(simd.op("lt", a, simd.zero), simd.mul(sign, size), size);
  return simd.select(simd.op("eq", b, simd.zero), simd.constant(1), signed);
}

/** Zeros and NaN stay as they are. */
const signOf = (simd: Simd, value: Code): Code =>
  simd.select(
    simd.op("gt", value, simd.zero),
    simd.constant(1),
    simd.select(simd.op("lt", value, simd.zero), simd.constant(-1), value),
  );

function factorial(body: Body, simd: Simd, value: Code): Code {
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

/** Rare in models, so these go lane by lane through JavaScript. */
function imported(kernel: Kernel, simd: Simd, op: Operator, args: readonly Code[]): Code {
  const name = kernel.importMath(op, operators[op].length);
  const converted = (how: string, value: Code): Code =>
    simd.precision === "f32" ? `(${how} ${value})` : value;
  return Array.from({ length: simd.lanes }, (_, lane) => String(lane)).reduce((vector, lane) => {
    const values = args.map((arg) => converted("f64.promote_f32", simd.op("extract_lane", lane, arg)));
    return simd.op(
      "replace_lane",
      lane,
      vector,
      converted("f32.demote_f64", `(call $${name} ${values.join(" ")})`),
    );
  }, simd.zero);
}

/** Writes an operation into one function, and returns the local that holds its value. */
export type OperatorWriter = (op: Operator | Fused, args: readonly Code[]) => Code;

export function operatorWriter(kernel: Kernel, body: Body, simd: Simd): OperatorWriter {
  /** A condition is the number 0 or 1, but most only ever select, which takes the mask that they came from. */
  const masks = new Map<Code, Code>();
  const holds = (value: Code): Code => masks.get(value) ?? simd.op("ne", value, simd.zero);

  function maskOf(op: Operator, [a, b]: readonly Code[]): Code | undefined {
    if (comparisons.has(op)) return simd.op(op, a, b);
    if (op === "not") return `(v128.not ${holds(a)})`;
    if (op === "or") return `(v128.or ${holds(a)} ${holds(b)})`;
    const isConjunction = op === "and" || (op === "mul" && masks.has(a) && masks.has(b));
    return isConjunction ? `(v128.and ${holds(a)} ${holds(b)})` : undefined;
  }

  function valueOf(op: Operator, args: readonly Code[]): Code {
    const [a, b, c] = args;
    if (native.has(op)) return simd.op(op, ...args);
    switch (op) {
      case "if":
        return simd.select(holds(a), b, c);
      case "sign":
        return signOf(simd, a);
      case "exp":
        return exp(body, simd, a);
      case "log":
        return log(body, simd, a);
      case "tanh":
        return tanh(body, simd, a);
      case "pow":
        return power(body, simd, a, b);
      case "factorial":
        return factorial(body, simd, a);
      default:
        return imported(kernel, simd, op, args);
    }
  }

  return (op, args) => {
    if (op === "madd" || op === "nmadd") return body.vector(simd[op](args[0], args[1], args[2]));
    const test = maskOf(op, args);
    if (test === undefined) return body.vector(valueOf(op, args));
    const mask = body.vector(test);
    const truth = body.vector(`(v128.and ${mask} ${simd.constant(1)})`);
    masks.set(truth, mask);
    return truth;
  };
}
