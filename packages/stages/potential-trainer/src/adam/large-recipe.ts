import { residualWeights } from "@eprnet/dynamics";
import { oneThread, quantile, Random } from "@eprnet/kernels";
import { initialNetwork, layersOf, networkEvaluator } from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import type { StepTools } from "@eprnet/stage";
import { densityRows, evidenceFor } from "../density-rows.ts";
import type { Fit, Problem } from "../fit.ts";
import { architectureFor, type Domain } from "../domain.ts";
import { eprRows, eprShape, hjbRows, hjbShape } from "../losses.ts";
import type { TrainerParameters } from "../parameters.ts";
import { Pool } from "../pool.ts";
import { Loss, type Terms } from "../terms.ts";
import { eprWeight, slopeShape, valueShape, wallRows } from "../weighted-rows.ts";
import { runAdam } from "./run-adam.ts";

export const LARGE_WIDTHS = [40, 40, 40];
const BATCH = 128;
/** Iterations between two corrections of V by the samples. */
const CORRECTED_EVERY = 10;
const STEPS_PER_ITERATION = 10;

/**
 * For networks too large for Gauss-Newton, whose step costs parameters² a row where Adam's costs parameters.
 * It has the same scalings, wall rows and density rows, and a learning rate that falls along a cosine.
 */
export async function fitLarge(
  problem: Problem,
  domain: Domain,
  settings: TrainerParameters,
  tools: StepTools,
): Promise<Fit> {
  const { field, noise, samples } = problem;
  const network = initialNetwork(
    architectureFor(problem, domain, settings.hidden ?? LARGE_WIDTHS),
    new Random("potential-trainer", settings.seed),
  );
  // V starts as its fixed quadratic.
  network.parameters.fill(0, layersOf(network.architecture).at(-1)!.offset);
  const steady = new Pool([samples.points], field.dimension);
  // One weight for all HJB rows, that of a typical point where ∇V balances the force; a weight for each would double the cost.
  const typical = quantile(
    residualWeights(
      domain.scale,
      field.at(domain.probes, noise),
      domain.probes.map(() => 0),
    ),
    0.5,
  );

  const evidence = evidenceFor(problem, new Random("evidence", settings.seed));
  const evaluator = networkEvaluator(network.architecture, 0, oneThread, "f32");
  const evaluate: PotentialFunction = (points) => evaluator.evaluate(network.parameters, points);
  const corrected = new Float64Array(evidence.comparison.sampleCount);

  function* batches(epoch: number): Generator<Terms<"EPR" | "HJB" | "walls" | "density">> {
    const random = new Random("large", settings.seed, epoch);
    if (epoch % CORRECTED_EVERY === 0)
      corrected.set(
        evidence.corrected(evaluate(evidence.comparison.points).value.map((value) => value / noise)),
      );
    for (let step = 0; step < STEPS_PER_ITERATION; step++) {
      const [cold, warm] = [steady.draw(BATCH, random), domain.pool.draw(BATCH, random)];
      yield {
        EPR: {
          rows: {
            ...eprRows(cold, field.at(cold, noise)),
            weight: new Float64Array(BATCH).fill(field.singular ? 0 : eprWeight(domain)),
          },
          strength: 1,
        },
        HJB: {
          rows: {
            ...hjbRows(warm, field.at(warm, noise), noise),
            weight: new Float64Array(BATCH).fill(typical),
          },
          strength: 1,
        },
        density: {
          rows: densityRows({ problem, evidence, evaluate, random }, corrected, BATCH),
          strength: 1,
        },
        walls: { rows: wallRows(problem, domain, { near: warm, limit: BATCH, random }), strength: 1 },
      };
    }
  }
  const loss = new Loss({
    EPR: { ...eprShape(field), capacity: BATCH },
    HJB: { ...hjbShape(field), capacity: BATCH },
    walls: { ...slopeShape, capacity: BATCH },
    density: { ...valueShape, capacity: BATCH },
  });
  const fit = await runAdam(
    {
      network,
      loss,
      epochs: settings.iterations,
      rates: [0.003, 1e-6],
      batches,
      carried: { arrays: () => [corrected], restored: () => {} },
    },
    settings,
    tools,
  );
  return { ...fit, method: "enhanced EPR with scaled Adam", coverage: domain.coverage };
}
