import { gridPoints, Random, range } from "@eprnet/kernels";
import { compilePotential, exactPotential, relativeError } from "@eprnet/potentials";
import { contractViolations, deserialise, potentialKind, runStage, serialise } from "@eprnet/stage";
import { expect, it } from "vitest";
import { spiralSamples } from "@eprnet/dynamics/test/exact-samples";
import { modelOf, spiral } from "@eprnet/dynamics/test/models";
import { flowBaseline } from "../src/index.ts";
import { splitSamples } from "../src/split.ts";

const tiny = { blocks: 2, hidden: [8], steps: 3, batchSize: 32 };
const inputs = { model: spiral, samples: spiralSamples(200) };

it("holds the contract", async () => {
  expect(await contractViolations(flowBaseline, { ...tiny, snapshots: 2 }, inputs)).toEqual([]);
});

it("fits a mixture of two unequal wells that lie far from the origin", async () => {
  const random = new Random("mixture");
  const points = Float64Array.from(
    Array.from({ length: 4000 }, (_, row) =>
      row % 10 < 7
        ? [100 + 0.5 * random.normal(), 20 * random.normal()]
        : [103 + 0.5 * random.normal(), 40 + 10 * random.normal()],
    ).flat(),
  );
  const potential = "-0.1*log(0.7/20*exp(-2*(x-100)^2 - y^2/800) + 0.3/10*exp(-2*(x-103)^2 - (y-40)^2/200))";
  const model = modelOf({ x: "0", y: "0" }, { potential });
  const samples = { variables: ["x", "y"], points, trajectory: range(4000) };
  const grid = gridPoints(
    [
      [98, 105],
      [-60, 80],
    ],
    41,
  );
  const exact = compilePotential(exactPotential(model))(grid).value;
  const errorAfter = async (steps) => {
    const options = { blocks: 2, hidden: [16], steps, learningRate: 0.003 };
    const { outputs } = await runStage(flowBaseline, options, { model, samples });
    return relativeError(compilePotential(outputs.potential)(grid).value, exact, 4 * model.noise).rRMSE;
  };
  expect(await errorAfter(300)).toBeLessThan(0.15);
  expect(await errorAfter(1)).toBeGreaterThan(0.4);
});

it("stops when the held-out likelihood falls, and keeps the best flow", async () => {
  const options = { ...tiny, steps: 200, learningRate: 0.002, heldOut: 0.5, patience: 30, snapshots: 20 };
  const { potential } = (await runStage(flowBaseline, options, { model: spiral, samples: spiralSamples(60) }))
    .outputs;
  const { step, "held-out": losses } = potential.history;
  const best = losses.indexOf(Math.min(...losses));
  expect(step.at(-1)).toBe(step[best] + 30);
  expect(potential.snapshots[best].arrays).toEqual(potential.representation.arrays);
  expect(potential.snapshots.at(-1).fraction).toBe(1);
  expect(deserialise(potentialKind, serialise(potentialKind, potential)).snapshots).toEqual(
    potential.snapshots,
  );
});

it("holds out whole trajectories, or stretches of a single one", () => {
  const points = Float64Array.from(range(400));
  const heldOut = (trajectory) =>
    splitSamples({ variables: ["x"], points, trajectory }, 0.1, new Random(1)).heldOut;
  const distinct = (values) => new Set(values).size;
  const interleaved = heldOut(range(400).map((row) => row % 40));
  expect([interleaved.length, distinct(interleaved.map((row) => row % 40))]).toEqual([40, 4]);
  const single = heldOut(new Int32Array(400));
  expect([single.length, distinct(single.map((row) => Math.floor(row / 20)))]).toEqual([40, 2]);
});

it("refuses samples that have no density, or too few", async () => {
  const flat = { ...inputs.samples, points: inputs.samples.points.map((x, at) => (at % 2 ? 0.1 : x)) };
  await expect(runStage(flowBaseline, tiny, { model: spiral, samples: flat })).rejects.toThrow(
    /"y" does not vary/,
  );
  await expect(runStage(flowBaseline, tiny, { model: spiral, samples: spiralSamples(5) })).rejects.toThrow(
    /at least 20/,
  );
});

it("fails, and names the setting, when training breaks down", async () => {
  await expect(runStage(flowBaseline, { ...tiny, learningRate: 1e6 }, inputs)).rejects.toThrow(
    /learningRate/,
  );
});
