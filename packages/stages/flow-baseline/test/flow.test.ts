import { gridPoints, mean, Random } from "@eprnet/kernels";
import { compileFlow, logScale, standardised } from "@eprnet/potentials/forms/flow";
import { determinant } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { autoregressiveMask, initialFlow } from "../src/initial.ts";
import { likelihoodBackend } from "../src/likelihood.ts";
import { whitening } from "../src/whitening.ts";

/** A flow far from the identity, and points of which some lie in the splines' tails. */
function example(size, spread = 0.25) {
  const random = new Random("flow", size);
  const [centre, scale] = [[1, -2, 0.5].slice(0, size), [0.5, 2, 1.5].slice(0, size)];
  const shear = [[1], [1, 0, 0.7, 1], [1, 0, 0, 0.7, 1, 0, -0.4, 0.2, 1]][size - 1];
  const architecture = { centre, scale, shear, blocks: 3, hidden: [9, 6], bins: 5, bound: 3 };
  const mask = autoregressiveMask(architecture);
  const parameters = initialFlow(architecture, random).parameters.map(
    (value, at) => value + mask[at] * spread * random.normal(),
  );
  const points = new Float64Array(45 * size).map(
    (_, at) => centre[at % size] + 2 * scale[at % size] * random.normal(),
  );
  return { architecture, parameters, mask, points, flow: compileFlow({ architecture, parameters }) };
}

function slopes(evaluate, points, size, axis) {
  const [high, low] = [1e-6, -1e-6].map((step) =>
    evaluate(points.map((x, at) => x + (at % size === axis ? step : 0))),
  );
  return high.map((value, at) => (value - low[at]) / 2e-6);
}

describe.each([1, 2, 3])("a flow in %i variables", (size) => {
  const { flow, points } = example(size);
  const { latent, logDeterminant, gradient } = flow.forward(points);
  const axes = [0, 1, 2].slice(0, size);

  it("is undone by its inverse", () => {
    flow.invert(latent).forEach((value, at) => expect(value).toBeCloseTo(points[at], 9));
  });

  it("has the log-determinant of its Jacobian by finite differences", () => {
    const columns = axes.map((axis) => slopes((moved) => flow.forward(moved).latent, points, size, axis));
    logDeterminant.forEach((value, row) => {
      const jacobian = columns.map((column) => axes.map((axis) => column[row * size + axis]));
      expect(value).toBeCloseTo(Math.log(Math.abs(determinant(jacobian))), 5);
    });
  });

  it("has the gradient of its log-density by finite differences", () => {
    for (const axis of axes) {
      slopes((moved) => flow.forward(moved).logDensity, points, size, axis).forEach((slope, row) =>
        expect(gradient[row * size + axis]).toBeCloseTo(slope, 4),
      );
    }
  });
});

it.each([
  [1, 20001],
  [2, 301],
])("has a density in %i variables that integrates to 1", (size, side) => {
  const { flow, architecture } = example(size, 0.15);
  const box = architecture.centre.map((middle, axis) =>
    [-9, 9].map((end) => middle + end * architecture.scale[axis]),
  );
  const cell = box.reduce((volume, [low, high]) => (volume * (high - low)) / (side - 1), 1);
  const { logDensity } = flow.forward(gridPoints(box, side));
  expect(cell * logDensity.reduce((sum, log) => sum + Math.exp(log), 0)).toBeCloseTo(1, 3);
});

it("gets the same loss from TensorFlow.js, and a gradient along that of finite differences", async () => {
  const { architecture, parameters, mask, points } = example(3);
  const loss = (moved) =>
    logScale(architecture) -
    mean(compileFlow({ architecture, parameters: moved }).forward(points).logDensity);
  const gradient = new Float64Array(parameters.length);
  const backend = await likelihoodBackend(architecture);
  const [value] = backend.lossAndGradient(parameters, [{ rows: { points }, strength: 1 }], gradient);
  expect(value / loss(parameters)).toBeCloseTo(1, 5);
  expect(gradient.filter((slope, at) => !mask[at] && slope !== 0)).toHaveLength(0);

  // Clipping shortens the gradient, so every direction must show one and the same factor.
  const random = new Random("directions");
  const factors = [0, 1, 2, 3].map(() => {
    const direction = parameters.map((_, at) => mask[at] * random.normal());
    const [high, low] = [1e-7, -1e-7].map((step) =>
      loss(parameters.map((x, at) => x + step * direction[at])),
    );
    return gradient.reduce((sum, slope, at) => sum + slope * direction[at], 0) / ((high - low) / 2e-7);
  });
  expect(factors[0]).toBeGreaterThan(0);
  for (const factor of factors) expect(factor / factors[0]).toBeCloseTo(1, 2);
});

it("whitens correlated samples to a unit covariance", () => {
  const random = new Random("whitening");
  const rows = Array.from({ length: 500 }, () => {
    const [u, v, w] = [random.normal(), random.normal(), random.normal()];
    return [5 + u, 100 * (v - 3 * u), 0.01 * (u + v + w)];
  });
  const points = Float64Array.from(rows.flat());
  const white = standardised(whitening(points, ["a", "b", "c"]), points);
  for (const i of [0, 1, 2]) {
    for (const k of [0, 1, 2])
      expect(mean(rows.map((_, row) => white[3 * row + i] * white[3 * row + k]))).toBeCloseTo(
        Number(i === k),
        3,
      );
  }
});

it("reads a flow with no shear as one with the identity", () => {
  const { architecture, parameters, points } = example(2);
  const [absent, identity] = [undefined, [1, 0, 0, 1]].map((shear) =>
    compileFlow({ architecture: { ...architecture, shear }, parameters }).forward(points),
  );
  expect(absent).toEqual(identity);
});
