import { parseFormula } from "@eprnet/expressions";
import { dot, oneThread, Random, rowsOf } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { initialNetwork, LinearisedRows, linesOf, networkEvaluator } from "../src/index.ts";
import { example, residualsOf, valueAt } from "./reference.ts";

const { network: plain, layouts, terms } = example({ size: 3, hidden: [7, 6], squares: true, batch: 20 });
const mixing = [
  [0.5, -1, 0.3, 0.2],
  [0.1, 0.4, -2, -1],
];
const features = {
  ...linesOf(
    ["a*b - sin(c)", "tanh(a)*c^2", "b - 1"].map((text) => parseFormula(text)),
    ["a", "b", "c"],
  ),
  mixing,
};
const { centre, scale, hessian } = plain.architecture;
const architecture = {
  ...plain.architecture,
  centre: [...centre, 0, 0],
  scale: [...scale, 2, 2],
  features: JSON.parse(JSON.stringify(features)),
};
const network = initialNetwork(architecture, new Random("features"), 1.5);

/** V, with the features written out. */
function direct([a, b, c]) {
  const formulas = [a * b - Math.sin(c), Math.tanh(a) * c ** 2, b - 1, 1];
  const inputs = [a, b, c, ...mixing.map((row) => 3 * Math.asinh(dot(row, formulas) / 3))];
  const padded = inputs.flatMap((_, row) =>
    inputs.map((__, column) => (row < 3 && column < 3 ? hessian[3 * row + column] : 0)),
  );
  return valueAt({ ...network, architecture: { ...architecture, hessian: padded } }, inputs);
}

it.each([
  ["f64", 4],
  ["f32", 3],
])("gives rows of every shape the residuals of finite differences in %s", (precision, digits) => {
  const rows = new LinearisedRows({ architecture, layouts: layouts.slice(1), precision, threads: oneThread });
  rows.load(terms.slice(1));
  rows.residuals(network.parameters);
  terms.slice(1).forEach((term, at) => {
    const expected = residualsOf(plain, layouts[at + 1], term.rows, direct).flat();
    expect([...rows.termResiduals(at)]).toEqual(expected.map((residual) => expect.closeTo(residual, digits)));
  });
});

it("has the gradient and the Laplacian of finite differences", () => {
  const { points } = terms[0].rows;
  const moved = (point, step) => [0, 1, 2].map((axis) => direct(point.with(axis, point[axis] + step)));
  const [first, second] = [1, 2].map((order) =>
    networkEvaluator(architecture, order).evaluate(network.parameters, points),
  );
  rowsOf(points, 3).forEach((point, row) => {
    const [ahead, behind] = [moved(point, 1e-4), moved(point, -1e-4)];
    for (const { gradient } of [first, second])
      expect([...gradient.subarray(3 * row, 3 * row + 3)]).toEqual(
        ahead.map((value, axis) => expect.closeTo((value - behind[axis]) / 2e-4, 5)),
      );
    expect(second.laplacian[row]).toBeCloseTo(
      ahead.reduce((sum, value, axis) => sum + (value + behind[axis] - 2 * direct(point)) / 1e-8, 0),
      4,
    );
  });
});
