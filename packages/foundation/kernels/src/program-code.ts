import type { Body, Code } from "./body.ts";
import type { Kernel } from "./kernel.ts";
import { type OperatorWriter, operatorWriter } from "./operator-code.ts";
import type { RelaxedProgram } from "./relaxed-program.ts";
import type { Simd } from "./simd.ts";

/** V8 allows a function 50,000 locals, and one operation takes up to 16. */
const MOST_OPERATIONS = 2500;

/** Anything from 2 to 8 does about as well. */
const OPERATIONS_PER_STORE = 3;

/**
 * V8 keeps only loads and stores in the order written. Left alone it takes all of a program's loads first and its
 * arithmetic level by level, and spills nearly every value. A store that nothing reads holds the arithmetic in place.
 */
function orderedWriter(kernel: Kernel, body: Body, simd: Simd): OperatorWriter {
  const [write, unread] = [operatorWriter(kernel, body, simd), kernel.global()];
  let written = 0;
  return (op, args) => {
    const value = write(op, args);
    if (++written % OPERATIONS_PER_STORE === 0) body.set(unread, value);
    return value;
  };
}

/** A long program is a row of functions, which hand values on in globals. */
function emitInParts(
  kernel: Kernel,
  body: Body,
  { instructions, outputs }: RelaxedProgram,
  inputs: readonly Code[],
  simd: Simd,
): Code[] {
  const lastUse = new Float64Array(instructions.length);
  instructions.forEach((instruction, at) => {
    if ("args" in instruction) for (const arg of instruction.args) lastUse[arg] = at;
  });
  for (const at of outputs) lastUse[at] = Infinity;

  const [handed, free] = [new Map<number, Code>(), new Array<Code>()];
  function handOn(from: Body, at: number, value: Code): void {
    handed.set(at, free.pop() ?? kernel.global());
    from.set(handed.get(at)!, value);
  }
  function valueOf(at: number): Code {
    const instruction = instructions[at];
    return instruction.op === "number" ? simd.constant(instruction.value) : handed.get(at)!;
  }

  instructions.forEach(
    (instruction, at) => instruction.op === "input" && handOn(body, at, inputs[instruction.index]),
  );
  const operations = instructions.flatMap((instruction, at) =>
    "args" in instruction ? { ...instruction, at } : [],
  );
  for (let first = 0; first < operations.length; first += MOST_OPERATIONS) {
    const own = operations.slice(first, first + MOST_OPERATIONS);
    const name = kernel.part((part) => {
      const [locals, write] = [new Map<number, Code>(), orderedWriter(kernel, part, simd)];
      for (const { op, args, at } of own) {
        const values = args.map((arg) => locals.get(arg) ?? valueOf(arg));
        locals.set(at, write(op, values));
        for (const arg of new Set(args))
          if (lastUse[arg] === at && handed.has(arg)) free.push(handed.get(arg)!);
        if (lastUse[at] > own.at(-1)!.at) handOn(part, at, locals.get(at)!);
      }
    });
    body.call(name);
  }
  return outputs.map(valueOf);
}

/** Writes a program on vectors and returns its outputs. */
export function emitProgram(
  kernel: Kernel,
  body: Body,
  program: RelaxedProgram,
  inputs: readonly Code[],
  simd = kernel.f64,
): Code[] {
  if (program.instructions.filter(({ op }) => op !== "number").length > MOST_OPERATIONS)
    return emitInParts(kernel, body, program, inputs, simd);
  const [values, write] = [new Array<Code>(), orderedWriter(kernel, body, simd)];
  for (const instruction of program.instructions) {
    if (instruction.op === "number") values.push(simd.constant(instruction.value));
    else if (instruction.op === "input") values.push(body.vector(inputs[instruction.index]));
    else
      values.push(
        write(
          instruction.op,
          instruction.args.map((at) => values[at]),
        ),
      );
  }
  return program.outputs.map((at) => values[at]);
}
