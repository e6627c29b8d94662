import { pathError, type ResidualFunction, SampleEvidence } from "@eprnet/accuracy";
import type { SampleSet } from "@eprnet/dynamics";
import { columnMoments, range, takeRows } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import { type Finding, twoDigits } from "../finding.ts";
import type { Trial } from "../trial.ts";

/** In D. Probabilities are then wrong by about a fifth. */
const TOLERATED = 0.2;

/** Up to this many variables the mixture's components part the space finely, so the samples bound the error too. */
const RESOLVED = 3;

/** In D. Paths are right to first order in the error, so past this they say only that it is large. */
const FIRST_ORDER = 1;

export const errorFinding = (value: number, fix: string): Finding => ({
  code: "density",
  label: "Measured error of U/D, root mean square over the steady state",
  value,
  limit: TOLERATED,
  suspicion: `The landscape is off by about ${twoDigits(value)} D${value >= FIRST_ORDER ? " or more" : ""} where the system spends its time, so a state may be ${value > Math.log(1000) ? "over 1000" : twoDigits(Math.exp(value))} times more or less likely than shown.`,
  // More work on the same fit has not mended an error so large.
  fix: value < FIRST_ORDER ? fix : undefined,
});

export interface FullMeasurement {
  readonly fresh: SampleSet;
  readonly evaluate: PotentialFunction;
  /** Absent for a potential that is not smooth enough to have them. */
  readonly residuals?: ResidualFunction;
  /** The widest gap between the errors of two wells' depths that the equations allow, in D. */
  readonly depthDoubt: number;
}

/**
 * The root mean square of (V − U)/D. The equation shows fast modes however small their error, and samples show slow
 * ones down to their noise. The wells' depths are judged by the samples where those show an error, and otherwise by
 * half the tighter of the bounds from the two.
 */
export function fullError(
  { model, samples, kinetics, random }: Trial,
  { fresh, evaluate, residuals, depthDoubt }: FullMeasurement,
): number {
  const { variables, noise } = model;
  const size = variables.length;
  const evidence = new SampleEvidence({ model, samples, kinetics, fresh, random });
  const heights = evaluate(evidence.comparison.points).value.map((value) => value / noise);
  const { withinWells, depths, depthResolution } = evidence.errorOf(heights);

  // A step costs a pass for each variable, and in many the longest paths gather only noise.
  const [count, steps] = size <= 12 ? [256, 128] : [128, 64];
  const rows = range(count).map(() => random.below(fresh.trajectory.length));
  const spread = columnMoments(fresh.points, size).deviation;
  const starts = takeRows(fresh.points, size, rows);
  const byPaths = residuals
    ? pathError({ variables, noise, spread, residuals }, { starts, pathsPerStart: 4, steps, random })
    : 0;
  // A few paths that run off into a false tail can make their figure far too large.
  const within = Math.max(
    withinWells.certain > 0 || !residuals ? withinWells.likely : 0,
    Math.min(byPaths, Math.max(withinWells.possible, size <= RESOLVED ? 0 : FIRST_ORDER)),
  );
  const between =
    depths.certain > 0
      ? depths.likely
      : Math.min(depthDoubt / 2, Math.hypot(depths.likely, depthResolution / 2));
  return Math.hypot(within, between);
}
