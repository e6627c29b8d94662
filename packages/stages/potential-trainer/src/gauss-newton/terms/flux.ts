import { concatenate, dot, mean } from "@eprnet/kernels";
import type { Term } from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import { type Cuts, fluxBalance } from "@eprnet/wells";
import type { Problem } from "../../fit.ts";
import type { Study } from "../study.ts";

/** A flux known less well than this, in D of depth, has its say reduced in proportion. */
const SHARP_FLUX = 0.003;

/** In D. */
const ROUGHLY_WEIGHED = 0.05;

/** The more variables, the noisier the flux's integral, and the less sure the wells' weights must be for it to help. */
export const fluxHelps = ({ domain: { policy }, evidence }: Study): boolean =>
  policy.fillsVolume || !evidence.weighsWells || (policy.hasOutside && evidence.depthError > ROUGHLY_WEIGHED);

/**
 * Integral rows: one that holds the mean of V at some `anchors`, since no other row fixes V's constant, and
 * one for each cut that holds the net flux across it at zero.
 */
export function balanceTerm(
  { field, noise }: Problem,
  evaluate: PotentialFunction,
  anchors: Float64Array,
  cuts: Cuts | undefined,
): Term {
  const held = evaluate(anchors).value;
  const zeros = held.map(() => 0);
  const anchorRow = held.map(() => 1 / (held.length * noise));
  const anchorRows = {
    points: anchors,
    directions: anchors.map(() => 0),
    linear: zeros,
    constant: held.slice().fill(-mean(held)),
    valueFactor: held.map(() => 1),
  };
  if (!cuts || cuts.signs.length === 0) return { rows: anchorRows, combinations: [anchorRow], strength: 1 };

  const { value, gradient } = evaluate(cuts.points);
  const { flow, directions, cuts: balances } = fluxBalance(cuts, field, noise, { value, gradient });
  // The flux is Σ e^(−V/D)·flow, so a change δV adds u·∇δV − flow·δV/D to each point's part.
  const size = field.dimension;
  const valueFactor = flow.map((part) => -part / noise);
  const slope = (row: number): number =>
    dot(directions.subarray(row * size, (row + 1) * size), gradient.subarray(row * size, (row + 1) * size));
  const constant = flow.map((part, row) => part - slope(row) - valueFactor[row] * value[row]);
  const fluxRows = balances.map(({ weights, standardError }) =>
    concatenate([zeros, weights.map((weight) => weight / Math.hypot(1, standardError / SHARP_FLUX))]),
  );
  return {
    rows: {
      points: concatenate([anchors, cuts.points]),
      directions: concatenate([anchorRows.directions, directions]),
      linear: concatenate([zeros, flow.map(() => 1)]),
      constant: concatenate([anchorRows.constant, constant]),
      valueFactor: concatenate([anchorRows.valueFactor, valueFactor]),
    },
    combinations: [concatenate([anchorRow, flow.map(() => 0)]), ...fluxRows],
    strength: 1,
  };
}
