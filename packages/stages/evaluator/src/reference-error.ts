import type { Interval } from "@eprnet/dynamics";
import { gridPoints, range, takeRows, thinRows } from "@eprnet/kernels";
import { compilePotential, covered, type Potential, relativeError } from "@eprnet/potentials";
import { type Score, StepFailed } from "@eprnet/stage";
import { type Finding, percent } from "./finding.ts";

const GRID_SIDES = [2001, 301];
const SCORED_SAMPLES = 10_000;

export interface Comparison {
  readonly potential: Potential;
  readonly reference: Potential;
  readonly window: readonly Interval[];
  /** In D above the reference's minimum. */
  readonly height: number;
  readonly samples: Float64Array;
}

/** Compares on a uniform grid over the window in one or two variables, and on samples in more. */
export function referenceError({
  potential,
  reference,
  window,
  height,
  samples,
}: Comparison): Required<Pick<Score, "error" | "errorMap">> & Pick<Score, "learning"> & { finding: Finding } {
  const size = window.length;
  const candidates =
    size <= 2 ? gridPoints(window, GRID_SIDES[size - 1]) : thinRows(samples, size, SCORED_SAMPLES);
  // A learned reference means nothing outside its own domain. The potential is scored wherever the reference holds.
  const known = covered(reference, candidates);
  const points = takeRows(
    candidates,
    size,
    range(known.length).filter((row) => known[row] === 1),
  );
  const expected = compilePotential(reference)(points).value;
  const against = (each: Potential): ReturnType<typeof relativeError> =>
    relativeError(compilePotential(each)(points).value, expected, height * potential.noise);
  const { difference, ...error } = against(potential);
  if (!Number.isFinite(error.rRMSE)) {
    throw new StepFailed({
      message: `The error against the ${reference.method} is not a number: one of the two is undefined or flat in the window.`,
    });
  }
  const scored = range(difference.length).filter((row) => !Number.isNaN(difference[row]));
  return {
    error: { ...error, reference: reference.method },
    errorMap: { points: takeRows(points, size, scored), difference: takeRows(difference, 1, scored) },
    learning: potential.snapshots?.map(({ fraction, arrays }) => ({
      fraction,
      rRMSE: against({ ...potential, representation: { ...potential.representation, arrays } }).rRMSE,
    })),
    finding: {
      code: "large-error",
      label: `rRMSE against the ${reference.method}`,
      value: error.rRMSE,
      limit: 0.1,
      suspicion: `The potential is ${percent(error.rRMSE)} from the ${reference.method}; the error map shows where.`,
      fix: "Raise the trainer's iterations, or with one or two variables use the grid solver.",
    },
  };
}
