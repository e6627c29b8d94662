import { type Expression, schedule } from "@eprnet/expressions";
import { load, plus, times, VECTOR_BYTES } from "./body.ts";
import { Kernel } from "./kernel.ts";
import { emitProgram } from "./program-code.ts";
import { oneThread } from "./team.ts";

/** Maps points, one row of inputs after another, to rows of outputs. Fills `out` when given one. */
export type Formulas = (points: ArrayLike<number>, out?: Float64Array) => Float64Array;

/** Compiles formulas to WebAssembly, for one point or for millions. */
export function compileFormulas(roots: readonly Expression[], inputs: readonly string[]): Formulas {
  const [width, height] = [inputs.length, roots.length];
  const batch = 2 * Math.max(1, Math.min(128, Math.floor(4096 / (width + height))));
  const kernel = new Kernel(oneThread);
  const [rowsIn, rowsOut] = [width, height].map((length) => kernel.allocate(8 * batch * length));
  // A pair of points lies here as a vector for every input, then one for every output.
  const record = kernel.allocate((width + height) * VECTOR_BYTES);
  const results = record + width * VECTOR_BYTES;
  const program = schedule(roots, inputs);
  const constantAt = (output: number): number | undefined => {
    const instruction = program.instructions[program.outputs[output]];
    return instruction.op === "number" ? instruction.value : undefined;
  };
  const varying = [...roots.keys()].filter((output) => constantAt(output) === undefined);
  const compute = kernel.define("formulas", 0, (body) => {
    const loaded = inputs.map((_, input) => load(0, record + input * VECTOR_BYTES));
    const outputs = varying.map((output) => program.outputs[output]);
    emitProgram(kernel, body, { ...program, outputs }, loaded).forEach((value, index) =>
      body.store(0, results + varying[index] * VECTOR_BYTES, value),
    );
  });
  kernel.task("evaluate", (body, _index, _thread, count) =>
    body.loop(0, count, 2, (row) => {
      const [from, to] = [width, height].map((length) => body.integer(times(row, 8 * length)));
      body.loop(0, 8 * width, 8, (at) => {
        const first = `(v128.load64_zero offset=${rowsIn} ${plus(from, at)})`;
        body.store(
          times(at, 2),
          record,
          `(v128.load64_lane offset=${rowsIn + 8 * width} 1 ${plus(from, at)} ${first})`,
        );
      });
      body.call(compute);
      body.loop(0, 8 * height, 8, (at) => {
        const pair = body.vector(load(times(at, 2), results));
        for (const lane of [0, 1])
          body.emit(
            `(v128.store64_lane offset=${rowsOut + 8 * height * lane} ${lane} ${plus(to, at)} ${pair})`,
          );
      });
    }),
  );
  const team = kernel.start();
  // Most of a large Jacobian is constant, and is written once.
  const constants = team.doubles(results, 2 * height);
  for (let output = 0; output < height; output++)
    constants.fill(constantAt(output) ?? 0, 2 * output, 2 * output + 2);
  const [given, found] = [team.doubles(rowsIn, batch * width), team.doubles(rowsOut, batch * height)];
  let part = found;

  function evaluate(points: ArrayLike<number>, out: Float64Array, first: number): void {
    const count = points.length / width;
    given.set(points);
    team.run("evaluate", 1, count);
    if (part.length !== count * height) part = found.subarray(0, count * height);
    out.set(part, first * height);
  }
  return (points, out = new Float64Array((points.length / width) * height)) => {
    if (points.length <= given.length) evaluate(points, out, 0);
    else {
      const rows = points instanceof Float64Array ? points : Float64Array.from(points);
      for (let first = 0; first * width < rows.length; first += batch)
        evaluate(rows.subarray(first * width, (first + batch) * width), out, first);
    }
    return out;
  };
}
