import { closing, dot, fixedThreads, gridPoints, oneThread, Random } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { initialNetwork, levenbergMarquardt, LinearisedRows, networkEvaluator, train } from "../src/index.ts";
import { example } from "./reference.ts";

it.each([
  ["f64", 1e-6],
  ["f32", 2e-3],
])("solves the normal equations of a finite-difference Jacobian in %s", (precision, tolerance) => {
  const { network, layouts, terms, numbers } = example({
    size: 3,
    hidden: [7, 6],
    squares: true,
    batch: 151,
  });
  const { architecture, parameters } = network;
  const [exact, tested] = ["f64", precision].map(
    (each) =>
      new LinearisedRows({ architecture, layouts: layouts.slice(1), precision: each, threads: oneThread }),
  );
  const combined = {
    ...terms[4],
    combinations: [numbers(151), numbers(151)].map((each) => each.map((x) => x / 10)),
  };
  for (const rows of [exact, tested]) rows.load([...terms.slice(1, 4), combined]);
  const columns = Array.from(parameters, (value, at) => {
    const [above, below] = [1e-6, -1e-6].map((step) => exact.residuals(parameters.with(at, value + step)));
    return above.map((residual, row) => (residual - below[row]) / 2e-6);
  });

  const shift = 0.01 * tested.linearise(parameters).curvature;
  const right = numbers(parameters.length);
  expect(tested.normal.factor(shift)).toBe(true);
  const solution = tested.normal.solve(right);
  const image = columns[0].map((_, row) =>
    columns.reduce((sum, column, at) => sum + column[row] * solution[at], 0),
  );
  const misfit = right.map((value, at) => dot(columns[at], image) + shift * solution[at] - value);
  // Both are squares in the norm of the matrix, in which a step's error costs loss.
  expect(dot(misfit, tested.normal.solve(misfit))).toBeLessThan(tolerance ** 2 * dot(right, solution));
  expect(tested.normal.factor(-100 * shift)).toBe(false);
});

it("fits a function to five digits in a hundred steps, the same on any number of threads", () => {
  const architecture = { centre: [0, 0], scale: [1, 1], squares: false, hidden: [10, 10], outputScale: 1 };
  const points = gridPoints(
    [
      [-1, 1],
      [-1, 1],
    ],
    25,
  );
  const target = new Float64Array(625).map((_, row) => Math.sin(2 * points[2 * row]) * points[2 * row + 1]);
  const terms = [
    {
      rows: { points, constant: target.map((value) => -value), valueFactor: target.map(() => 1) },
      strength: 1,
    },
  ];
  const layouts = [{ form: "scalar", directions: 0, curvature: false, capacity: 625 }];
  const [one, two] = [1, 2].map((threads) => {
    const { parameters } = initialNetwork(architecture, new Random(1));
    const rows = new LinearisedRows({
      architecture,
      layouts,
      precision: "f64",
      threads: fixedThreads(threads),
    });
    closing(levenbergMarquardt(rows), (optimiser) =>
      train({ optimiser, parameters, rounds: 100, batches: () => [terms], observe: () => undefined }),
    );
    return parameters;
  });
  const errors = networkEvaluator(architecture, 0)
    .evaluate(one, points)
    .value.map((value, row) => value - target[row]);
  expect(Math.sqrt(dot(errors, errors) / 625)).toBeLessThan(2e-5);
  expect(two).toEqual(one);
});

it("trains on past rows whose residuals overflow or have no value", () => {
  const architecture = { centre: [0], scale: [1], squares: false, hidden: [4], outputScale: 1 };
  const points = gridPoints([[-1, 1]], 40);
  const constant = points.map((x, row) => [NaN, 1e30, Infinity][row - 10] ?? -x);
  const terms = [{ rows: { points, constant, valueFactor: points.map(() => 1) }, strength: 1 }];
  const layouts = [{ form: "scalar", directions: 0, curvature: false, capacity: 40 }];
  const { parameters } = initialNetwork(architecture, new Random("overflow"));
  closing(
    levenbergMarquardt(new LinearisedRows({ architecture, layouts, precision: "f32", threads: oneThread })),
    (optimiser) => train({ optimiser, parameters, rounds: 30, batches: () => [terms], observe() {} }),
  );
  expect(networkEvaluator(architecture, 0).evaluate(parameters, points).value[11]).toBeCloseTo(points[11], 2);
});
