import { apply, evaluate, operators, parseFormula, schedule, symbol } from "@eprnet/expressions";
import { expect, it } from "vitest";
import { emitProgram, Kernel, load, oneThread, Random, relaxed } from "../src/index.ts";

const names = ["x", "y", "z"];
const formulas = [
  ...Object.entries(operators)
    .filter(([op]) => op !== "factorial")
    .map(([op, { length }]) => apply(op, ...names.slice(0, length).map(symbol))),
  ...[
    "x*y + z",
    "z - x*y",
    "x*y - z",
    "x*y + x*y",
    "x/3 + y/z - 2*x/z",
    "(x < y)*(y < z) + (x < z)*y",
    "(y*z)*(x - y*z)",
  ].map((text) => parseFormula(text)),
];

it.each([
  ["f64", 1e-12],
  ["f32", 1e-4],
])("gives the formulas' values from a relaxed program in %s", (precision, tolerance) => {
  const kernel = new Kernel(oneThread);
  const simd = kernel[precision];
  const start = kernel.allocate(16 * (names.length + formulas.length));
  kernel.task("run", (body) => {
    const inputs = names.map((_, at) => load(start, 16 * at));
    emitProgram(kernel, body, relaxed(schedule(formulas, names)), inputs, simd).forEach((value, at) =>
      body.store(start, 16 * (names.length + at), value),
    );
  });
  const team = kernel.start();
  const memory = team.floats(precision, start, simd.lanes * (names.length + formulas.length));
  const random = new Random(precision);
  for (let round = 0; round < 50; round++) {
    memory.set(random.normals(simd.lanes * names.length));
    team.run("run", 1);
    const wrong = formulas.filter((formula, at) =>
      memory
        .subarray(simd.lanes * (names.length + at))
        .subarray(0, simd.lanes)
        .some((value, lane) => {
          const expected = evaluate(formula, (name) => memory[simd.lanes * names.indexOf(name) + lane]);
          return (
            !Object.is(value, expected) &&
            !(Math.abs(value - expected) <= tolerance * (1 + Math.abs(expected)))
          );
        }),
    );
    expect(wrong).toEqual([]);
  }
});
