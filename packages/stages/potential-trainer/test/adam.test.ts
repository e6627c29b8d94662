import { gridPoints } from "@eprnet/kernels";
import { compilePotential, exactPotential, relativeError } from "@eprnet/potentials";
import { contractViolations, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { spiralSamples } from "@eprnet/dynamics/test/exact-samples";
import { spiral } from "@eprnet/dynamics/test/models";
import { potentialTrainer } from "../src/index.ts";

const inputs = { model: spiral, samples: spiralSamples(4000), enhanced: [spiralSamples(4000, 0.2)] };
const small = {
  optimizer: "adam",
  hidden: [10, 10],
  batchSize: 250,
  learningRate: 0.01,
  finalLearningRate: 0.001,
};
const fit = async (parameters, changes = {}) =>
  (await runStage(potentialTrainer, { ...small, ...parameters }, { ...inputs, ...changes })).outputs
    .potential;

it("holds the contract", async () => {
  expect(
    await contractViolations(potentialTrainer, { ...small, epochs: 20, batchSize: 1024 }, inputs),
  ).toEqual([]);
});

it.each(["enhanced", "epr"])("learns a known potential with the %s loss", async (loss) => {
  const potential = await fit({ loss, epochs: 150 });
  const grid = gridPoints(
    [
      [-1, 1],
      [-1, 1],
    ],
    41,
  );
  const [learned, exact] = [potential, exactPotential(spiral)].map(
    (each) => compilePotential(each)(grid).value,
  );
  expect(relativeError(learned, exact, 0.4).rRMSE).toBeLessThan(0.08);
  expect(Math.min(...learned)).toBeCloseTo(0, 2);
  expect(potential.history.EPR.at(-1)).toBeCloseTo(0.8, 1);
});

it("follows the same path on both back ends", async () => {
  const [wasm, tfjs] = [await fit({ epochs: 2 }), await fit({ epochs: 2, backend: "tfjs" })];
  expect(tfjs.history.HJB[1] / wasm.history.HJB[1]).toBeCloseTo(1, 3);
});

it("moves the samples between epochs unless told not to", async () => {
  const frozen = { loss: "epr", epochs: 2, learningRate: 1e-12, finalLearningRate: 1e-12 };
  const [moving, still] = [await fit(frozen), await fit({ ...frozen, moveSamples: false })].map(
    ({ history }) => Math.abs(history.EPR[1] - history.EPR[0]),
  );
  expect(still).toBeLessThan(1e-6);
  expect(moving).toBeGreaterThan(1e-4);
});
