import { columnMoments, mean, quantile, takeRows } from "@eprnet/kernels";
import { survivors } from "../ensemble.ts";
import type { RateProbe } from "../time-step.ts";
import type { ControlledEnsemble } from "./controlled-ensemble.ts";

const [ROUNDS, STEPS, GROWTH] = [24, 100, 2];
/** The time step has outgrown the sub-steps once the median trajectory takes this many for each. */
const DIVIDED = 2;
/** A few trajectories on a fast attractor can take nearly all the work, so the mean is held to this many too. */
const COSTLY = 6;
/** It is long enough once two steps move even the slowest variable by this share of its spread. */
const STIRRED = 0.3;

/**
 * Brings a controlled ensemble down from its start, and returns a time step near the sub-steps that its
 * trajectories choose. The control keeps a longer one stable too; this one makes a count of steps a fair
 * measure of both the cost and the time covered.
 */
export function settleControlled(ensemble: ControlledEnsemble, noise: number, rates: RateProbe): number {
  const size = ensemble.model.variables.length;
  const rate = quantile(rates(ensemble.states()), 0.5);
  let timeStep = rate > 0 && rate < Infinity ? 0.2 / rate : 1;
  for (let round = 0, turns = 0; round < ROUNDS && turns < 4; round++) {
    ensemble.advance(STEPS, timeStep, noise);
    const taken = ensemble.subSteps().filter((count) => count > 1);
    const slack = STEPS * Math.min(DIVIDED / quantile(taken, 0.5), COSTLY / mean(taken));
    const before = ensemble.states();
    // Two steps, since a stiff mode changes sign at each.
    ensemble.advance(2, timeStep, noise);
    const after = ensemble.states();
    const rows = survivors(after, size);
    if (rows.length === 0) break;
    const [spreads, moves] = [after, after.map((x, at) => x - before[at])].map(
      (values) => columnMoments(takeRows(values, size, rows), size).deviation,
    );
    const stirring = Math.min(...moves.map((move, axis) => move / spreads[axis] || Infinity));
    const room = Math.min(slack, rows.length > 1 ? (STIRRED / stirring) ** 2 || 1 : 1);
    if (room < 1.5) turns++;
    timeStep *= Math.max(1 / 8, Math.min(GROWTH, room));
  }
  return timeStep;
}
