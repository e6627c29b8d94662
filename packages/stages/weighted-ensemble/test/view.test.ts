import { modelOf } from "@eprnet/dynamics/test/models";
import { basinBalancer } from "@eprnet/evaluator";
import { forceProjector } from "@eprnet/force-projector";
import { deviation } from "@eprnet/kernels";
import { potentialTrainer } from "@eprnet/potential-trainer";
import { compilePotential, covered, exactPotential } from "@eprnet/potentials";
import { sampler } from "@eprnet/sampler";
import { contractViolations, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { weightedEnsemble } from "../src/index.ts";

const noise = 0.07;
const marginal = (x) => (x * x - 1) ** 2 + 0.1 * x;
const model = modelOf(
  { x: "-p - 0.5*q", y: "-q + 0.5*p" },
  {
    definitions: { q: "3*(y - 0.3*x)", p: "4*x*(x^2 - 1) + 0.1 - 0.3*q" },
    potential: "(x^2 - 1)^2 + 0.1*x + 1.5*(y - 0.3*x)^2",
    noise,
  },
);
const variables = ["x"];
const { samples } = (await runStage(sampler, { count: 1024, snapshots: 20 }, { model })).outputs;
const weighed = (await runStage(weightedEnsemble, { variables, effort: 0.05 }, { model, samples })).outputs;
const line = Float64Array.from({ length: 53 }, (_, at) => -1.3 + 0.05 * at);

async function errorOf(inputs) {
  const { force } = (await runStage(forceProjector, { variables }, { model, ...inputs })).outputs;
  const { potential } = (await runStage(potentialTrainer, {}, { model, ...inputs, force })).outputs;
  expect(covered(potential, line)).not.toContain(0);
  return deviation(
    compilePotential(potential)(line).value.map((height, at) => (height - marginal(line[at])) / noise),
  );
}

it("holds the contract while it spreads over a view", async () => {
  expect(await contractViolations(weightedEnsemble, { variables, effort: 0.01 }, { model, samples })).toEqual(
    [],
  );
});

it("carries a reduced landscape over a pass of 14 D", async () => {
  expect(await errorOf(weighed)).toBeLessThan(0.15);
});

it.each([
  ["takes a potential's weights where it is unsure", 0.5, 0, 0.15],
  ["keeps its own weights where it is sure", 1e-4, 0.2, 0.7],
])("%s", async (_, logError, least, most) => {
  const { weights, attractor, kinetics } = weighed.weighted;
  const factors = kinetics.attractors.map(([x]) => (x > 0 ? Math.exp(-1) : 1));
  const weighted = {
    ...weighed.weighted,
    weights: weights.map((weight, row) => weight * factors[attractor[row]]),
    kinetics: {
      ...kinetics,
      probabilities: kinetics.probabilities.map(({ value }, at) => ({
        value: value * factors[at],
        logError,
      })),
    },
  };
  const { points, trajectory } = weighed.samples;
  const rows = [...trajectory.keys()].filter(
    (row) => points[2 * row] < 0 || (row * Math.SQRT2) % 1 < Math.exp(-1),
  );
  const thinned = {
    ...weighed.samples,
    points: Float64Array.from(rows.flatMap((row) => [points[2 * row], points[2 * row + 1]])),
    trajectory: Int32Array.from(rows, (row) => trajectory[row]),
  };
  const inputs = { model, samples: thinned, weighted, potential: exactPotential(model) };
  const error = await errorOf({ ...(await runStage(basinBalancer, {}, inputs)).outputs, weighted });
  expect(error).toBeGreaterThan(least);
  expect(error).toBeLessThan(most);
});
