import { type Expression, schedule } from "@eprnet/expressions";
import { load, VECTOR_BYTES } from "./body.ts";
import { Kernel } from "./kernel.ts";
import { emitProgram } from "./program-code.ts";
import { oneThread } from "./team.ts";

/** Maps points, one row of inputs after another, to rows of outputs. Fills `out` when given one. */
export type Formulas = (points: ArrayLike<number>, out?: Float64Array) => Float64Array;

/** Compiles formulas to WebAssembly, for one point or for millions. */
export function compileFormulas(roots: readonly Expression[], inputs: readonly string[]): Formulas {
  const [width, height] = [inputs.length, roots.length];
  const pairs = Math.max(1, Math.min(128, Math.floor(4096 / (width + height))));
  const kernel = new Kernel(oneThread);
  // Each pair of points has one record: a vector for every input, then one for every output.
  const record = width + height;
  const records = kernel.allocate(pairs * record * VECTOR_BYTES);
  const program = schedule(roots, inputs);
  const constantAt = (output: number): number | undefined => {
    const instruction = program.instructions[program.outputs[output]];
    return instruction.op === "number" ? instruction.value : undefined;
  };
  const varying = [...roots.keys()].filter((output) => constantAt(output) === undefined);
  kernel.task("evaluate", (body, _index, _thread, bytes) => {
    body.loop(0, bytes, record * VECTOR_BYTES, (at) => {
      const loaded = inputs.map((_, input) => load(at, records + input * VECTOR_BYTES));
      const outputs = varying.map((output) => program.outputs[output]);
      emitProgram(kernel, body, { ...program, outputs }, loaded).forEach((value, index) => {
        body.store(at, records + (width + varying[index]) * VECTOR_BYTES, value);
      });
    });
  });
  const team = kernel.start();
  const memory = team.doubles(records, 2 * pairs * record);
  // Most of a large Jacobian is constant, and is written once.
  for (let output = 0; output < height; output++) {
    const value = constantAt(output);
    for (let pair = 0; pair < pairs && value !== undefined; pair++) {
      const at = 2 * (pair * record + width + output);
      memory.fill(value, at, at + 2);
    }
  }

  return (points, out = new Float64Array((points.length / width) * height)) => {
    const count = points.length / width;
    for (let first = 0; first < count; first += 2 * pairs) {
      const size = Math.min(2 * pairs, count - first);
      for (let row = 0; row < size; row++) {
        const at = (row & ~1) * record + (row & 1);
        for (let i = 0; i < width; i++) memory[at + 2 * i] = points[(first + row) * width + i];
      }
      team.run("evaluate", 1, Math.ceil(size / 2) * record * VECTOR_BYTES);
      for (let row = 0; row < size; row++) {
        const at = (row & ~1) * record + (row & 1) + 2 * width;
        for (let i = 0; i < height; i++) out[(first + row) * height + i] = memory[at + 2 * i];
      }
    }
    return out;
  };
}
