import type { ResidualFunction } from "@eprnet/accuracy";
import type { Field } from "@eprnet/dynamics";
import type { Random } from "@eprnet/kernels";
import { SCORED_HEIGHT } from "@eprnet/potentials";
import { type Cells, cutsBetween, fluxBalance, type SampledPotential } from "@eprnet/wells";
import { type Finding, twoDigits } from "../finding.ts";
import { slopeError } from "./slopes.ts";

/** In D. */
export const TOLERATED_DEPTH = 0.3;

/**
 * The doubt in the wells' relative depths, in D, from the net flux between them and the residual on the way down to
 * each. Where no sample links two wells no bound is known, and it is the whole height that is scored.
 */
export function depthDoubt(
  landscape: SampledPotential,
  basins: Cells,
  field: Field,
  residuals: ResidualFunction,
  random: Random,
): number {
  const cuts = cutsBetween(landscape, basins, 8192, random);
  const balances = fluxBalance(cuts, field, landscape.noise, landscape.evaluate(cuts.points)).cuts;
  const atPasses = Math.max(
    0,
    ...balances.map(({ imbalance, standardError }) => Math.abs(imbalance) + standardError),
  );
  const weights = balances.map((balance) => balance.weights);
  const doubt = cuts.linked ? atPasses + slopeError(landscape, basins, field, residuals, cuts, weights) : NaN;
  return Number.isNaN(doubt) ? SCORED_HEIGHT : doubt;
}

export const depthFinding = (value: number): Finding => ({
  code: "well-depths",
  label: "Doubt in the wells' relative depths, by the equations or by the samples, in D",
  value,
  limit: TOLERATED_DEPTH,
  suspicion:
    value === SCORED_HEIGHT
      ? "No sample reaches the pass between some wells, so their relative depths are not determined."
      : `The wells' relative depths are known only to about ${twoDigits(value)} D.`,
  fix:
    value >= 1
      ? undefined
      : "Raise the trainer's iterations, or give the enhancer a higher `factor` so that more points reach the passes.",
});
