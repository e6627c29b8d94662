// Each warning fires on a case built to cause it, and none on a sound one.
import { twisted, twistedMarginal, twistedSamples } from "@eprnet/dynamics/test/marginal";
import { modelOf } from "@eprnet/dynamics/test/models";
import { dot, gridPoints } from "@eprnet/kernels";
import { compilePotential, exactPotential } from "@eprnet/potentials";
import { sampler } from "@eprnet/sampler";
import { runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { evaluator } from "../src/index.ts";

const shape = "(x^2 - 1)^2 + 0.15*x + y^2";
const wells = (noise) =>
  modelOf({ x: "-p - y", y: "-2*y + p/2" }, { definitions: { p: "4*x*(x^2 - 1) + 0.15" }, noise });

async function judge(model, formula, sampling = {}, more = {}) {
  const sampled = await runStage(sampler, { count: 1500, ...sampling }, { model });
  const potential = { ...exactPotential({ ...model, potential: formula }), ...more };
  const { outputs, warnings } = await runStage(
    evaluator,
    { count: 20_000 },
    { model, samples: sampled.outputs.samples, potential },
  );
  return { codes: [...sampled.warnings, ...warnings].map(({ code }) => code), score: outputs.score };
}

it("is silent on a sound run", async () => {
  const { codes, score } = await judge(wells(0.4), shape);
  expect(codes).toEqual([]);
  expect(score.checks.map(({ code }) => code)).toEqual([
    "time-step",
    "density",
    "well-depths",
    "basin-shares",
  ]);
});

it("warns when trajectories do not move between basins, and still finds the entropy production rate", async () => {
  const { codes, score } = await judge(wells(0.06), shape);
  expect(codes).toEqual(["poor-mixing"]);
  // e_p = E‖∇U‖²/4, here by quadrature in x; the part in y is 2D.
  const xs = Array.from({ length: 4001 }, (_, at) => at / 1000 - 2);
  const density = (x) => Math.exp(-((x * x - 1) ** 2 + 0.15 * x) / 0.06);
  const total = (term) => xs.reduce((sum, x) => sum + density(x) * term(x), 0);
  const exact = (total((x) => (4 * x * (x * x - 1) + 0.15) ** 2) / total(() => 1) + 0.12) / 4;
  expect(Math.abs(score.entropyProduction.value - exact)).toBeLessThan(
    3.5 * score.entropyProduction.standardError,
  );
});

it("warns when the time step biases the samples", async () => {
  const model = modelOf({ x: "-8*x" });
  expect((await judge(model, "4*x^2", { scheme: "euler", timeStep: 0.1, count: 4000 })).codes).toEqual([
    "time-step",
  ]);
});

it.each([
  [0.4, `0.6*(${shape})`, true],
  [0.4, "0.04*x*y", false],
  [0.06, "0.01*sin(8*y)", false],
  [0.15, "0.1*x", true],
])("at D = %s measures the error %s within a factor of 2", async (noise, error, warns) => {
  const model = wells(noise);
  const grid = gridPoints(
    [
      [-2, 2],
      [-3, 3],
    ],
    201,
  );
  const [exact, gaps] = [shape, error].map((potential) =>
    compilePotential(exactPotential({ ...model, potential }))(grid).value.map((value) => value / noise),
  );
  const weights = exact.map((height) => Math.exp(-height));
  const meanOf = (values) =>
    dot(values, weights) /
    dot(
      weights.map(() => 1),
      weights,
    );
  const truth = Math.sqrt(meanOf(gaps.map((gap) => gap ** 2)) - meanOf(gaps) ** 2);
  const { codes, score } = await judge(model, `${shape} + ${error}`);
  expect(Math.abs(Math.log2(score.errorOverNoise / truth))).toBeLessThan(1);
  expect(codes.includes("density")).toBe(warns);
});

it("warns of a shifted well, where the samples have not mixed", async () => {
  const { codes } = await judge(wells(0.06), `${shape} - 0.04*tanh(6*x)`);
  expect(codes).toContain("well-depths");
});

it.each([
  ["", wells(0.03), shape, 0.02],
  [
    "stiff ",
    modelOf({ x: "-4*x*(x^2 - 1) - 0.15", y: "-2000*y" }, { noise: 0.03 }),
    `${shape} + 999*y^2`,
    0.03,
  ],
])(
  "measures a step on the slope of a %swell, far from its floor and its pass",
  async (_, model, exact, step) => {
    const { codes, score } = await judge(model, `${exact} + ${step / 2}*tanh(15*(x - 0.5))`);
    const { value } = score.checks.find(({ code }) => code === "well-depths");
    expect(Math.abs(value / (step / 0.03) - 1)).toBeLessThan(0.3);
    expect(codes).toContain("well-depths");
    expect(score.wells).toBeUndefined();
  },
);

it("warns when no sample reached the pass", async () => {
  const coverage = { centres: Float64Array.of(-1, 0, 1, 0), scale: [1, 1], radius: 0.7 };
  expect((await judge(wells(0.06), shape, {}, { coverage })).codes).toContain("well-depths");
});

it("warns of a model with no steady state", async () => {
  const { warnings } = await runStage(
    sampler,
    { count: 500, scheme: "euler" },
    { model: modelOf({ x: "0" }) },
  );
  expect(warnings.map(({ code }) => code)).toEqual(["not-steady"]);
});

it.each([
  ["(x^2 + y^2)/2", [], 0],
  // U/D is exponential with a mean and a deviation of 1.
  ["0.55*(x^2 + y^2)", [], 0.1],
  ["0.75*(x^2 + y^2)", ["density"], 0.5],
])("compares the reduced potential %s with a histogram", async (formula, codes, error) => {
  const potential = exactPotential({ ...twistedMarginal, potential: formula });
  const { warnings, outputs } = await runStage(
    evaluator,
    { count: 150_000 },
    { model: twisted, samples: twistedSamples(2000), potential },
  );
  expect(warnings.map(({ code }) => code)).toEqual(codes);
  expect(Math.abs(outputs.score.errorOverNoise - error)).toBeLessThan(0.04 + 0.2 * error);
});
