import { deviation } from "@eprnet/kernels";
import { contractViolations, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { spiralSamples } from "@eprnet/dynamics/test/exact-samples";
import { modelOf, spiral } from "@eprnet/dynamics/test/models";
import { enhancer } from "../src/index.ts";

const inputs = { model: spiral, samples: spiralSamples(4000) };
const variances = async (parameters) =>
  (await runStage(enhancer, parameters, inputs)).outputs.enhanced.map(({ points }) => deviation(points) ** 2);

it("holds the contract", async () => {
  expect(await contractViolations(enhancer, { count: 301, factor: [2, 4] }, inputs)).toEqual([]);
});

it("widens the samples as each method should", async () => {
  expect(await variances({ factor: [4, 2] })).toEqual([expect.closeTo(0.2, 1.5), expect.closeTo(0.4, 1.3)]);
  expect(await variances({ perturbation: 0.5 })).toEqual([expect.closeTo(0.35, 1.3)]);
});

it("keeps perturbed points inside the walls", async () => {
  const model = modelOf({ x: "-x", y: "-y" }, { walls: "both" });
  const { outputs } = await runStage(enhancer, { perturbation: 2 }, { ...inputs, model });
  expect(outputs.enhanced[0].points.every((value) => Math.abs(value) <= 2)).toBe(true);
});

it("refuses samples made at another noise level", async () => {
  await expect(runStage(enhancer, {}, { ...inputs, model: { ...spiral, noise: 0.2 } })).rejects.toThrow(
    "made at D = 0.1",
  );
});
