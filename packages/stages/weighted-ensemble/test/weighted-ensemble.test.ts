import { logPassageTime, overReplicas } from "@eprnet/attractors";
import { modelOf } from "@eprnet/dynamics/test/models";
import { gridSolver } from "@eprnet/grid-solver";
import { gridPoints, mean } from "@eprnet/kernels";
import { compilePotential } from "@eprnet/potentials";
import { sampler } from "@eprnet/sampler";
import { contractViolations, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { weightedEnsemble } from "../src/index.ts";

const samplesOf = async (model) =>
  (await runStage(sampler, { count: 256, snapshots: 4 }, { model })).outputs.samples;

async function weigh(model, parameters = {}) {
  const { outputs, warnings } = await runStage(weightedEnsemble, parameters, {
    model,
    samples: await samplesOf(model),
  });
  const { points, weights, variables } = outputs.weighted;
  const size = variables.length;
  const massWhere = (test) =>
    weights.reduce(
      (total, weight, row) => total + (test(...points.subarray(row * size, (row + 1) * size)) ? weight : 0),
      0,
    );
  return { ...outputs, ...outputs.weighted.kinetics, massWhere, codes: warnings.map(({ code }) => code) };
}

/** The gap between two positive numbers, in standard errors of the logarithm. */
const errorsBetween = (found, exact, logError) => Math.abs(Math.log(found / exact)) / logError;

const tilted = (noise) => modelOf({ x: "-4*x*(x^2 - 1) + 0.4" }, { noise });

it("holds the contract, on two threads and through a checkpoint", async () => {
  const model = tilted(0.08);
  expect(
    await contractViolations(weightedEnsemble, { effort: 0.01 }, { model, samples: await samplesOf(model) }),
  ).toEqual([]);
});

it("agrees with quadrature on the weight of a rare well, the density on the pass and the time to cross", async () => {
  const noise = 0.08;
  const { attractors, probabilities, rates, massWhere, samples } = await weigh(tilted(noise), {
    tolerance: 0.04,
  });
  const [rare, common] = attractors[0][0] < 0 ? [0, 1] : [1, 0];
  let [mass, left, onPass, time] = [0, 0, 0, 0];
  for (let x = -2, step = 1e-4; x < 2; x += step) {
    const weight = Math.exp(-((x * x - 1) ** 2 - 0.4 * x) / noise) * step;
    mass += weight;
    if (x < -0.1) left = mass;
    if (Math.abs(x + 0.1) < 0.1) onPass += weight;
    if (x > attractors[rare][0] && x < attractors[common][0]) time += (mass * step ** 2) / weight / noise;
  }
  expect(left / mass).toBeLessThan(1e-4);
  const { value, logError } = probabilities[rare];
  expect(logError).toBeLessThan(0.06);
  expect(errorsBetween(value, left / mass, Math.hypot(logError, 0.03))).toBeLessThan(3);
  const [{ log, error }] = overReplicas(rates, (logs) => [logPassageTime(logs, rare, common)]);
  expect(errorsBetween(Math.exp(log), time, Math.hypot(error, 0.02))).toBeLessThan(3);
  expect(massWhere(() => true)).toBeCloseTo(1, 10);
  expect(massWhere((x) => Math.abs(x + 0.1) < 0.1) / (onPass / mass)).toBeCloseTo(1, 0.5);
  expect(samples.points.filter((x) => x < -0.1)).toHaveLength(0);
});

it.each([
  ["two points", { x: "x - x^3 - 3*x*y^2 + 0.02", y: "-(1 + x^2)*y + 0.3*x^2*y^2" }, 0.025, (x) => x < -0.02],
  [
    "a point inside a cycle",
    { x: "-x*(r - 1)*(r - 2.6) - y*(2 + x)", y: "-y*(r - 1)*(r - 2.6) + x*(2 + x)" },
    0.05,
    (x, y) => x * x + y * y > 1,
  ],
])(
  "agrees with the grid solver on %s, whose drift is no rotation of a gradient",
  async (_, drifts, noise, inside) => {
    const model = modelOf(drifts, { noise, definitions: { r: "x^2 + y^2" }, range: [-2.2, 2.2] });
    const { potential } = (await runStage(gridSolver, {}, { model })).outputs;
    const nodes = gridPoints(
      model.variables.map(({ range }) => range),
      300,
    );
    const sums = [0, 0];
    compilePotential(potential)(nodes).value.forEach((height, row) => {
      sums[Number(inside(nodes[2 * row], nodes[2 * row + 1]))] += Math.exp(-height / noise) || 0;
    });
    const { massWhere, probabilities, codes } = await weigh(model, { tolerance: 0.06, effort: 0.3 });
    expect(codes).toEqual([]);
    const logError = Math.max(...probabilities.map((probability) => probability.logError));
    expect(logError).toBeLessThan(0.15);
    expect(
      errorsBetween(massWhere(inside), sums[1] / (sums[0] + sums[1]), Math.hypot(logError, 0.02)),
    ).toBeLessThan(3.5);
  },
);

it("passes on the samples of a single well", async () => {
  const model = modelOf({ x: "-x" }, { noise: 0.1 });
  const samples = await samplesOf(model);
  const { outputs } = await runStage(weightedEnsemble, {}, { model, samples });
  expect([outputs.samples, outputs.weighted.kinetics]).toEqual([samples, undefined]);
});

it("takes the limit of weak noise, and says so, when its work ends before weight flows", async () => {
  const { codes, unmeasured } = await weigh(tilted(0.03), { effort: 1e-4 });
  expect([codes, unmeasured]).toEqual([["no-crossings"], [0, 1]]);
});

it("gives Boltzmann's weights under low friction, where walkers swing through a well", async () => {
  const noise = 0.05;
  const model = modelOf(
    { x: "v", v: "x - x^3 + 0.05 - 0.2*v" },
    { noise, diffusion: [["0"], ["sqrt(0.2)"]] },
  );
  const { attractors, probabilities } = await weigh(model, { tolerance: 0.1 });
  const sums = [0, 0];
  for (let x = -2; x < 2; x += 1e-3)
    sums[Number(x > -0.05)] += Math.exp((x ** 2 / 2 - x ** 4 / 4 + 0.05 * x) / noise);
  const { value, logError } = probabilities[attractors.findIndex(([x]) => x < 0)];
  expect(errorsBetween(value, sums[0] / (sums[0] + sums[1]), logError)).toBeLessThan(3);
});

it("weighs a narrow pit, which is left in every direction, as quadrature does", async () => {
  const definitions = { g: "1.2/0.15^2*exp(-((x - 1)^2 + y^2 + z^2)/(2*0.15^2))" };
  const model = modelOf({ x: "-x - (x - 1)*g", y: "-y - y*g", z: "-z - z*g" }, { noise: 0.1, definitions });
  const { attractors, probabilities } = await weigh(model, { tolerance: 0.08, effort: 0.3 });
  let pit = 0;
  for (let r = 1e-3; r < 0.3; r += 1e-3)
    pit +=
      4e-4 * Math.PI * r * Math.sinh(10 * r) * Math.exp(12 * Math.exp(-(r * r) / 0.045) - 5 * (1 + r * r));
  const broad = (0.2 * Math.PI) ** 1.5;
  const { value, logError } = probabilities[attractors.findIndex(([x]) => x < 0.5)];
  expect(errorsBetween(value, broad / (broad + pit), logError)).toBeLessThan(3);
});

it("counts the crossings that leave a well across its slowest mode, as the grid does", async () => {
  // The most probable path leaves along y, which is slow and turns with x. Walkers that set out along x must be guided too.
  const definitions = { q: "3*(y - tanh(x))", p: "13.5*x*(x^2 - 1)*(3*x^2 - 1) - q*(1 - tanh(x)^2)" };
  const model = modelOf({ x: "-p - 0.4*q", y: "-q + 0.4*p" }, { noise: 0.08, definitions });
  const exact = (await runStage(gridSolver, {}, { model })).outputs.weighted.kinetics.rates[0];
  const { rates } = (await runStage(weightedEnsemble, { tolerance: 0.03 }, { model })).outputs.weighted
    .kinetics;
  const gaps = [...exact.keys()]
    .filter((at) => exact[at] > 0.1 * Math.max(...exact))
    .map((at) => mean(rates.map((own) => own[at])) / exact[at]);
  expect(gaps).toEqual([1, 1, 1, 1].map(() => expect.closeTo(1, 0.8)));
});

it("asks for samples where there is nothing to weigh", async () => {
  await expect(runStage(weightedEnsemble, {}, { model: modelOf({ x: "-x" }) })).rejects.toThrow(
    /Wire a sampler/,
  );
});
