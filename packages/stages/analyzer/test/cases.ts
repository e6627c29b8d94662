import { exactPotential } from "@eprnet/potentials";
import { runStage } from "@eprnet/stage";
import { modelOf } from "@eprnet/dynamics/test/models";
import { sampler } from "@eprnet/sampler";
import { analyzer } from "../src/index.ts";

/** Wells at x = ±1 with a barrier of 1 at any rotation, which is also the action. */
export const doubleWell = (rotation, noise = 0.2) =>
  modelOf(
    { x: `-slope - ${rotation}*y`, y: `-y + ${rotation}*slope` },
    { definitions: { slope: "4*x*(x^2 - 1)" }, potential: "(x^2 - 1)^2 + y^2/2", noise },
  );

export const samplesOf = async (model, settings = {}) =>
  (await runStage(sampler, { count: 200, ...settings }, { model })).outputs.samples;

/** Analyses a model, with no simulation of passages unless asked. */
export async function analyse(model, inputs = {}, parameters = {}) {
  const samples = inputs.samples ?? (await samplesOf(model));
  const given = { model, samples, potential: exactPotential(model), ...inputs };
  const { outputs, warnings } = await runStage(analyzer, { passageSteps: 0, ...parameters }, given);
  const { findings, curves, flux } = outputs.analysis;
  return { ...findings, curves, flux, codes: warnings.map(({ code }) => code) };
}
