import { Random, range } from "@eprnet/kernels";
import { compilePotential } from "@eprnet/potentials";
import { contractViolations, runStage } from "@eprnet/stage";
import { Matrix } from "ml-matrix";
import { expect, it } from "vitest";
import { spiralSamples } from "@eprnet/dynamics/test/exact-samples";
import { modelOf, spiral } from "@eprnet/dynamics/test/models";
import { steadyCovariance } from "@eprnet/attractors";
import { gaussianBaseline } from "../src/index.ts";

function samplesOf(model, draw, count = 400) {
  const random = new Random("samples");
  const points = Float64Array.from(Array.from({ length: count }, (_, row) => draw(random, row)).flat());
  return { variables: model.variables.map(({ name }) => name), points, trajectory: range(count) };
}

async function approximate(model, samples, parameters = { starts: 16 }) {
  const { outputs, warnings } = await runStage(gaussianBaseline, parameters, { model, samples });
  const evaluate = compilePotential(outputs.potential);
  return {
    ...outputs.potential.representation.arrays,
    warnings,
    at: (...point) => evaluate(Float64Array.from(point)).value[0],
  };
}

it("holds the contract", async () => {
  expect(
    await contractViolations(gaussianBaseline, {}, { model: spiral, samples: spiralSamples(200) }),
  ).toEqual([]);
});

it("is exact for a linear drift", async () => {
  const { at, warnings } = await approximate(spiral, spiralSamples(200));
  expect(at(1, -2)).toBeCloseTo(2.5, 5);
  expect(warnings).toEqual([]);
});

it("solves the Lyapunov equation for a stiff Jacobian that has too few eigenvectors", () => {
  const jacobian = new Matrix([
    [-1, 5, 0],
    [0, -1, 2],
    [0, 0, -1e5],
  ]);
  const source = new Matrix([
    [2, 1, 0],
    [1, 3, 0],
    [0, 0, 1],
  ]);
  const product = jacobian.mmul(steadyCovariance({ jacobian, rates: [1, 1e5] }, source));
  expect(Matrix.add(product, product.transpose()).add(source).norm()).toBeLessThan(1e-8);
});

it("gives each well its curvature, its noise and its share of the samples", async () => {
  const model = modelOf({ x: "x - x^3" }, { noise: 0.01, diffusion: [["2 + x"]] });
  const samples = samplesOf(model, (random, row) => [(row < 100 ? -1 : 1) + 0.1 * random.normal()]);
  const { means, covariances, weights } = await approximate(model, samples);
  const closeTo = (...values) => values.map((value) => expect.closeTo(value, 5));
  expect([...means]).toEqual(closeTo(-1, 1));
  expect([...covariances]).toEqual(closeTo(0.005, 0.045));
  expect([...weights]).toEqual(closeTo(0.25, 0.75));
});

it("makes a well that a wall halves as deep as a whole one with twice its samples", async () => {
  const model = modelOf({ x: "-x*(x - 1)*(x - 2)" }, { noise: 0.01, range: [0, 4], walls: "both" });
  const samples = samplesOf(
    model,
    (random, row) => [Math.abs((row < 100 ? 0 : 2) + 0.07 * random.normal())],
    300,
  );
  const { at } = await approximate(model, samples);
  expect(at(0)).toBeCloseTo(at(2), 5);
});

const rings = (growth) => modelOf({ x: `${growth}*x - y`, y: `${growth}*y + x` });
const onCircle = (random, radius) =>
  [Math.cos, Math.sin].map(
    (
      (angle) => (part) =>
        radius * part(angle)
    )(7 * random.uniform()),
  );

it("says so when a model has no stable point", async () => {
  const model = rings("(1 - x^2 - y^2)");
  await expect(
    approximate(
      model,
      samplesOf(model, (random) => onCircle(random, 1)),
      { starts: 3 },
    ),
  ).rejects.toThrow(/needs a stable point/);
});

it("warns when a cycle lies beside the stable point", async () => {
  const model = rings("(x^2 + y^2 - 1)*(4 - x^2 - y^2)");
  const samples = samplesOf(model, (random, row) => onCircle(random, row < 300 ? 0.2 : 2));
  const { warnings } = await approximate(model, samples, { starts: 4 });
  expect(warnings).toEqual([{ code: "no-stable-point", message: expect.stringContaining("1 of 4") }]);
});

it("does not take a point of neutral stability for a well", async () => {
  const model = modelOf({ x: "-x", y: "0" });
  await expect(approximate(model, spiralSamples(50))).rejects.toThrow(/needs a stable point/);
});
