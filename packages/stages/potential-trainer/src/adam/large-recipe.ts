import { residualWeights } from "@eprnet/dynamics";
import { quantile, Random } from "@eprnet/kernels";
import { initialNetwork, layersOf } from "@eprnet/network";
import type { StepTools } from "@eprnet/stage";
import type { Fit, Problem } from "../fit.ts";
import { architectureFor, type Domain } from "../domain.ts";
import { eprRows, eprShape, hjbRows, hjbShape } from "../losses.ts";
import type { TrainerParameters } from "../parameters.ts";
import { Pool } from "../pool.ts";
import { Loss, type Terms } from "../terms.ts";
import { eprWeight, slopeShape, wallRows } from "../weighted-rows.ts";
import { runAdam } from "./run-adam.ts";

export const LARGE_WIDTHS = [40, 40, 40];
const BATCH = 128;
const STEPS_PER_ITERATION = 10;

/**
 * For networks too large for Gauss-Newton, whose step costs parameters² a row where Adam's costs parameters.
 * It has the same scalings and wall rows, and a learning rate that falls along a cosine.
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

  function* batches(epoch: number): Generator<Terms<"EPR" | "HJB" | "walls">> {
    const random = new Random("large", settings.seed, epoch);
    for (let step = 0; step < STEPS_PER_ITERATION; step++) {
      const [cold, warm] = [steady.draw(BATCH, random), domain.pool.draw(BATCH, random)];
      yield {
        EPR: {
          rows: {
            ...eprRows(cold, field.at(cold, noise)),
            weight: new Float64Array(BATCH).fill(eprWeight(domain)),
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
        walls: { rows: wallRows(problem, domain, { near: warm, limit: BATCH, random }), strength: 1 },
      };
    }
  }
  const loss = new Loss({
    EPR: { ...eprShape(field), capacity: BATCH },
    HJB: { ...hjbShape(field), capacity: BATCH },
    walls: { ...slopeShape, capacity: BATCH },
  });
  const fit = await runAdam(
    {
      network,
      loss,
      epochs: settings.iterations,
      rates: [0.003, 1e-6],
      batches,
    },
    settings,
    tools,
  );
  return { ...fit, method: "enhanced EPR with scaled Adam", coverage: domain.coverage };
}
