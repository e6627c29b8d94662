import { modelOf } from "@eprnet/dynamics/test/models";
import { evaluator } from "@eprnet/evaluator";
import { forceProjector } from "@eprnet/force-projector";
import { deviation } from "@eprnet/kernels";
import { potentialTrainer } from "@eprnet/potential-trainer";
import { compilePotential, covered } from "@eprnet/potentials";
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

it("fails a picture whose rare well is at the wrong depth, though no fresh sample lies there", async () => {
  const { force } = (await runStage(forceProjector, { variables }, { model, ...weighed })).outputs;
  const { potential } = (await runStage(potentialTrainer, {}, { model, ...weighed, force })).outputs;
  const { weights, attractor } = weighed.weighted;
  const gapWith = async (factor) => {
    const weighted = {
      ...weighed.weighted,
      weights: weights.map((weight, row) => (attractor[row] ? factor * weight : weight)),
    };
    const { score } = (await runStage(evaluator, { count: 5000 }, { model, ...weighed, weighted, potential }))
      .outputs;
    return score.checks.find(({ code }) => code === "well-depths").value;
  };
  expect([await gapWith(1), await gapWith(Math.E)]).toEqual([expect.closeTo(0, 0.7), expect.closeTo(1, 0.7)]);
});

it("opens a thread, and continues its walls beyond the samples", async () => {
  const definitions = { q: "900*(y - x^2)", r: "400*(z - sin(2*x))" };
  const thread = modelOf(
    { x: "-4*x*(x^2 - 1) - 0.3 + 2*x*q + 2*cos(2*x)*r", y: "-q", z: "-r" },
    { noise: 0.06, definitions },
  );
  const inputs = {
    model: thread,
    ...(
      await runStage(weightedEnsemble, { components: true, tolerance: 0.1, effort: 0.3 }, { model: thread })
    ).outputs,
  };
  const { force } = (await runStage(forceProjector, {}, inputs)).outputs;
  const { potential } = (await runStage(potentialTrainer, {}, { ...inputs, force })).outputs;
  const [, offset] = potential.variables;
  expect([potential.variables[0], offset]).toEqual(["x", expect.stringMatching(/^[yz] − valley$/)]);
  const width = Math.sqrt(0.06 / (offset.startsWith("y") ? 900 : 400));
  const places = [
    [-1, 0],
    [0, 0],
    [1, 0],
    [-1, 3],
    [-1, 8],
    [1, -5],
  ];
  const points = Float64Array.from(places.flatMap(([x, across]) => [x, across * width]));
  const heights = compilePotential(potential)(points).value.map((value) => value / 0.06);
  const exact = places.map(([x, across]) => ((x * x - 1) ** 2 + 0.3 * (x + 1)) / 0.06 + across ** 2 / 2);
  exact.forEach((height, at) =>
    expect(Math.abs(heights[at] - heights[0] - height)).toBeLessThan(0.4 + (at > 2 ? 0.15 * height : 0)),
  );
  expect([...covered(potential, points)].slice(0, 5)).toEqual([1, 1, 1, 1, 0]);
  expect(covered({ ...potential, coverage: potential.extent }, points)).not.toContain(0);
});
