import { modelOf } from "@eprnet/dynamics/test/models";
import { enhancer } from "@eprnet/enhancer";
import { along, deviation } from "@eprnet/kernels";
import { compilePotential, exactPotential } from "@eprnet/potentials";
import { sampler } from "@eprnet/sampler";
import { deserialise, potentialKind, runStage, serialise } from "@eprnet/stage";
import { expect, it } from "vitest";
import { potentialTrainer } from "../src/index.ts";

it("learns a thin, curved valley from the drift far better than from the variables alone, and saves all that it needs", async () => {
  // The kink lies where the system never goes, as a conserved total's does.
  const definitions = { q: "1500*(y - sin(2*x))", p: "max(x, -50) - 2*cos(2*x)*q" };
  const model = modelOf(
    { x: "-p - 0.2*q", y: "-q + 0.2*p" },
    { noise: 0.2, definitions, potential: "x^2/2 + 750*(y - sin(2*x))^2" },
  );
  const { samples } = (
    await runStage(sampler, { count: 1024, snapshots: 60, budget: 2 }, { model }, { threads: 2 })
  ).outputs;
  const { enhanced } = (await runStage(enhancer, { count: 5000 }, { model, samples }, { threads: 2 }))
    .outputs;
  const exact = compilePotential(exactPotential(model))(samples.points).value;
  async function errorWith(driftFeatures) {
    const { potential } = (
      await runStage(potentialTrainer, { iterations: 50, driftFeatures }, { model, samples, enhanced })
    ).outputs;
    const opened = deserialise(potentialKind, serialise(potentialKind, potential));
    return deviation(along(compilePotential(opened)(samples.points).value, -1, exact)) / model.noise;
  }
  const [withDrift, without] = [await errorWith(true), await errorWith(false)];

  expect(withDrift).toBeLessThan(Math.min(0.2, without / 3));
});
