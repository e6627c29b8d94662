import { quantile } from "@eprnet/kernels";

/** The first iterations fit EPR rows alone, over the whole ladder, which puts V on the true branch. */
export const WARM_UP = 12;

/** The HJB rows' noise falls from 2 D to D by this iteration, and the flux rows then begin. */
export const COOLED = WARM_UP + 22;

/** By this iteration λ₁ has fallen to its last value. */
export const SETTLED = WARM_UP + 50;

/** A network that has not converged by this iteration is widened. */
export const WIDENING = 110;

/** The same for guided rows, counted from their start. */
export const GUIDED_WIDENING = 80;

/** Starting again with guided rows is worth it only with this many iterations left. */
export const LEAST_GUIDED = 100;

/** A root mean square residual, in D per standard deviation, at which more work would not show in any plot. */
const CONVERGED = 0.005;

/** The last iterates are averaged, which cancels much of the scatter from drawing fresh rows. */
export const AVERAGED = 12;

const progress = (round: number, end: number): number =>
  Math.min(1, Math.max(0, round - WARM_UP) / (end - WARM_UP));

export const noiseFactor = (round: number): number => 2 ** (1 - progress(round, COOLED));

/** λ₁. EPR rows are noisy, since F + ∇U is not zero at a point, so in the end they only steer the far tails. */
export const eprStrength = (round: number): number => 1e-2 * 1e-5 ** progress(round, SETTLED);

/** The frontier would pin a false tail, so it waits until no tracer has escaped for a while. */
export const mayRelease = (round: number, lastEscape: number): boolean =>
  round >= SETTLED && (round - lastEscape > 12 || round >= WIDENING + 20);

/** How hard V is pushed up where tracers escape. */
export const pushStrength = (round: number): number =>
  round < WIDENING + 40 ? 30 : round < 2 * WIDENING ? 9 : 1;

/**
 * Judges by the HJB loss of each iteration's fresh rows before its step, which is a held-out loss. Past the
 * widening the bar is lowered step by step, since each further digit costs more than the last.
 */
export function isFinished(losses: readonly number[], dimension: number): boolean {
  const bar = CONVERGED * Math.max(1, dimension / 4) * Math.max(1, losses.length / WIDENING) ** 3;
  return losses.length >= SETTLED + AVERAGED && quantile(losses.slice(-AVERAGED), 0.5) < bar ** 2;
}

/** Whether a widened network on guided rows has gained less than 5% of its residual in the last 40 iterations. */
export function hasStalled(losses: readonly number[]): boolean {
  if (losses.length < GUIDED_WIDENING + 70) return false;
  const [then, now] = [losses.slice(-60, -40), losses.slice(-20)].map((some) => quantile(some, 0.5));
  return now > 0.95 ** 2 * then;
}
