import { Random } from "@eprnet/kernels";
import { Matrix, solve } from "ml-matrix";
import { expect, it } from "vitest";
import { logPassageTime, logStationary } from "../src/index.ts";

it("agrees with linear algebra on seeded random chains", () => {
  const random = new Random("chains");
  for (let size = 2; size < 8; size++) {
    const rates = Array.from({ length: size }, (_, i) =>
      Array.from({ length: size }, (_row, j) => (i === j ? 0 : random.uniform() ** 3)),
    );
    const generator = new Matrix(rates).sub(Matrix.diag(new Matrix(rates).sum("row")));
    const logs = rates.map((row) => row.map(Math.log));
    expect(Matrix.rowVector(logStationary(logs).map(Math.exp)).mmul(generator).norm()).toBeLessThan(1e-12);
    const times = solve(generator.subMatrix(1, size - 1, 1, size - 1), Matrix.ones(size - 1, 1).neg());
    expect(Math.exp(logPassageTime(logs, 1, 0)) / times.get(0, 0)).toBeCloseTo(1, 9);
  }
});

it("keeps probabilities far below the smallest number, and gives none for a chain in two parts", () => {
  const none = -Infinity;
  expect(
    logStationary([
      [none, -2000],
      [-10, none],
    ]),
  ).toEqual([0, -1990]);
  expect(
    logStationary([
      [none, none],
      [0, none],
    ]),
  ).toEqual([NaN, NaN]);
});
