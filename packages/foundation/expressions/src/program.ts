import { type Expression, fold } from "./expression.ts";
import type { Operator } from "./operators.ts";

/** One operation. `args` are the positions of earlier instructions. */
export type Instruction =
  | { readonly op: "number"; readonly value: number }
  | { readonly op: "input"; readonly index: number }
  | { readonly op: Operator; readonly args: readonly number[] };

/** Formulas as straight-line code in which no value is computed twice. */
export interface Program {
  readonly instructions: readonly Instruction[];
  readonly outputs: readonly number[];
}

const LARGEST_EXPANDED_POWER = 64;

export function schedule(roots: readonly Expression[], inputs: readonly string[]): Program {
  const instructions: Instruction[] = [];
  const places = new Map(inputs.map((name, index) => [name, index] as const).reverse());
  const positions = new Map<string, number>();

  function emit(instruction: Instruction): number {
    const key = Object.values(instruction).join();
    if (!positions.has(key)) positions.set(key, instructions.push(instruction) - 1);
    return positions.get(key)!;
  }

  /** Whole and half powers by squaring, far cheaper than exp(n log x). */
  function power(base: number, exponent: number): number {
    if (exponent <= 0) {
      const one = emit({ op: "number", value: 1 });
      return exponent === 0 ? one : emit({ op: "div", args: [one, power(base, -exponent)] });
    }
    if (exponent === 1) return base;
    if (exponent === 0.5) return emit({ op: "sqrt", args: [base] });
    const part = exponent % 2 === 0 ? exponent / 2 : exponent % 1 || 1;
    return emit({ op: "mul", args: [power(base, exponent - part), power(base, part)] });
  }

  const outputs = fold<number>(roots, (node, args) => {
    if (node.op === "number") return emit({ op: "number", value: node.value });
    if (node.op === "symbol") {
      const index = places.get(node.name);
      if (index === undefined)
        throw new Error(`The formula uses "${node.name}", which is not among its inputs.`);
      return emit({ op: "input", index });
    }
    const exponent = node.op === "pow" && node.args[1].op === "number" ? node.args[1].value : NaN;
    const expands = Number.isInteger(2 * exponent) && Math.abs(exponent) <= LARGEST_EXPANDED_POWER;
    return expands ? power(args[0], exponent) : emit({ op: node.op, args });
  });
  return { instructions, outputs };
}
