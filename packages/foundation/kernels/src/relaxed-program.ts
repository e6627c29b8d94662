import type { Program } from "@eprnet/expressions";

type Instruction = Program["instructions"][number];

/** a·b + c, and c − a·b. */
export type Fused = "madd" | "nmadd";

export interface RelaxedProgram {
  readonly instructions: ReadonlyArray<
    Instruction | { readonly op: Fused; readonly args: readonly number[] }
  >;
  readonly outputs: readonly number[];
}

/** Multiplies by the reciprocal of a divisor that is constant, or that divides several values. */
function withReciprocals({ instructions, outputs }: Program): Program {
  const divisions = new Int32Array(instructions.length);
  for (const each of instructions) if (each.op === "div") divisions[each.args[1]]++;
  const rewritten: Instruction[] = [{ op: "number", value: 1 }];
  const add = (instruction: Instruction): number => rewritten.push(instruction) - 1;
  const [places, reciprocals] = [new Array<number>(), new Map<number, number>()];
  function reciprocalOf(divisor: number): number | undefined {
    const source = instructions[divisor];
    if (source.op === "number") return add({ op: "number", value: 1 / source.value });
    if (divisions[divisor] > 1 && !reciprocals.has(divisor))
      reciprocals.set(divisor, add({ op: "div", args: [0, places[divisor]] }));
    return reciprocals.get(divisor);
  }
  for (const each of instructions) {
    const reciprocal = each.op === "div" ? reciprocalOf(each.args[1]) : undefined;
    if (!("args" in each)) places.push(add(each));
    else if (reciprocal === undefined)
      places.push(add({ op: each.op, args: each.args.map((at) => places[at]) }));
    else places.push(add({ op: "mul", args: [places[each.args[0]], reciprocal] }));
  }
  return { instructions: rewritten, outputs: outputs.map((at) => places[at]) };
}

/** Fuses each product that only one sum or difference uses into it. */
function fused({ instructions, outputs }: Program): RelaxedProgram {
  const uses = new Int32Array(instructions.length);
  for (const at of outputs) uses[at]++;
  for (const each of instructions) if ("args" in each) for (const at of each.args) uses[at]++;
  const rewritten: Array<RelaxedProgram["instructions"][number]> = [...instructions];
  instructions.forEach((each, at) => {
    if (each.op !== "add" && each.op !== "sub") return;
    for (const side of each.op === "add" ? [1, 0] : [1]) {
      const product = instructions[each.args[side]];
      if (product.op !== "mul" || uses[each.args[side]] > 1) continue;
      rewritten[at] = {
        op: each.op === "add" ? "madd" : "nmadd",
        args: [...product.args, each.args[1 - side]],
      };
      // A number takes no code.
      rewritten[each.args[side]] = { op: "number", value: 0 };
      return;
    }
  });
  return { instructions: rewritten, outputs };
}

/** The same values but for their last bits, in fewer and cheaper instructions. A difference that was exactly 0 may no longer be. */
export const relaxed = (program: Program): RelaxedProgram => fused(withReciprocals(program));
