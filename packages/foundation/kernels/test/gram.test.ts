import fc from "fast-check";
import { expect, it } from "vitest";
import { dot, GramLayout, GramSolver, Kernel, oneThread, Random } from "../src/index.ts";

function solverFor(rows, precision) {
  const kernel = new Kernel(oneThread);
  const layout = new GramLayout(kernel, kernel[precision], rows.length, rows[0].length);
  const team = kernel.start();
  const solver = new GramSolver(team, layout);
  rows[0].forEach((_, column) =>
    solver.setColumn(
      column,
      rows.map((row) => row[column]),
    ),
  );
  const { matrix, padded, pitch } = layout.system;
  return { solver, entry: (i, j) => team.doubles(matrix, padded * pitch)[i * pitch + j] };
}

it("rounds rows of any size and shape without overflow", () => {
  const shapes = [
    (random) => random.normal(),
    () => 1,
    () => 0,
    (_, at) => Number(at === 5),
    (random) => random.normal() ** 7,
  ];
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 150 }), (seed, sixteens) => {
      const random = new Random(seed);
      const rows = [...shapes, ...shapes].map((shape) => {
        const size = 10 ** (20 * random.uniform() - 10);
        return new Float64Array(16 * sixteens).map((_, at) => size * shape(random, at));
      });
      const { solver, entry } = solverFor(rows, "f32");
      solver.form(16 * sixteens);
      rows.forEach((row, i) =>
        rows
          .slice(0, i + 1)
          .forEach((other, j) =>
            expect(Math.abs(entry(i, j) - dot(row, other))).toBeLessThanOrEqual(
              5e-4 * Math.sqrt(dot(row, row) * dot(other, other)),
            ),
          ),
      );
    }),
    { seed: 1, numRuns: 20 },
  );
});

it("keeps a singular product semi-definite, and passes on what is not a number", () => {
  const random = new Random(2);
  const rows = Array.from({ length: 70 }, () => random.normals(32));
  const { solver } = solverFor(rows, "f32");
  expect(solver.factor(1e-12 * solver.form(32))).toBe(true);
  rows[40][7] = NaN;
  expect(solverFor(rows, "f32").solver.form(32)).toBeNaN();
});
