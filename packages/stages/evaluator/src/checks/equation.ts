import { type Field, residualScale, residualWeights } from "@eprnet/dynamics";
import { columnMoments, quantile, type Random } from "@eprnet/kernels";
import { type Cells, cutsBetween, fluxBalance, type SampledPotential } from "@eprnet/wells";
import type { Finding } from "../finding.ts";
import { hjbResiduals } from "../residual.ts";
import { slopeError } from "./slopes.ts";

/** The HJB residual at points that training never saw. */
export function residualFinding(
  { evaluate, noise }: SampledPotential,
  field: Field,
  points: Float64Array,
): Finding {
  const { deviation } = columnMoments(points, field.dimension);
  const { residuals, values, gradient } = hjbResiduals(field, evaluate, noise, points, deviation);
  const weights = residualWeights(residualScale(values, noise, deviation), values, gradient);
  const value = quantile(
    residuals.map((residual, row) => Math.abs(residual * weights[row])),
    0.9,
  );
  return {
    code: "residual",
    label: "Held-out HJB residual, 90th percentile, in D per standard deviation",
    value,
    limit: 0.5,
    advice:
      `The potential fits the Fokker-Planck equation poorly: at a tenth of fresh samples its slope is off by ${value.toPrecision(2)} D per standard deviation or more. ` +
      "Raise the trainer's iterations or widen its hidden layers. With many variables, rely on the reduced landscape, which has tests of its own.",
  };
}

/** The net flux between wells and the residual on the way down to each, which are zero at their true depths. */
export function depthFinding(
  landscape: SampledPotential,
  basins: Cells,
  field: Field,
  random: Random,
): Finding {
  const cuts = cutsBetween(landscape, basins, 8192, random);
  const balances = fluxBalance(cuts, field, landscape.noise, landscape.evaluate(cuts.points)).cuts;
  const atPasses = Math.max(
    0,
    ...balances.map(({ imbalance, standardError }) => Math.abs(imbalance) + standardError),
  );
  const weights = balances.map((balance) => balance.weights);
  const doubt = cuts.linked ? atPasses + slopeError(landscape, basins, field, cuts, weights) : NaN;
  const label =
    "Doubt in the wells' relative depths, from the net flux between them and the slopes down to them, in D";
  const check = { code: "well-depths", label, limit: 0.3 };
  if (Number.isNaN(doubt)) {
    // No bound is known, so the value is the whole height that is scored.
    const advice =
      "No sample reaches the pass between some wells, so their relative depths are not determined. Give the enhancer a higher `factor`, or raise the noise.";
    return { ...check, value: 20, advice };
  }
  const advice =
    `The wells' relative depths are poorly determined, to about ${doubt.toPrecision(2)} D: the potential does not balance the flow of probability between them. ` +
    "Raise the trainer's iterations, or give the enhancer a higher `factor` so that more points reach the passes.";
  return { ...check, value: doubt, advice };
}
