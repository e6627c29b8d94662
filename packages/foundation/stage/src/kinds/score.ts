import type { DerivedCoordinate } from "@eprnet/dynamics";
import type { Potential, RelativeError } from "@eprnet/potentials";
import { numbersAt, pointColumns, pointsOf, tableOf } from "@eprnet/tables";
import { defineKind } from "../artifact.ts";

/** The potential minus its reference at the scored points. */
export interface ErrorMap {
  readonly points: Float64Array;
  readonly difference: Float64Array;
}

/** Errors in some cells of a grid, with the standard error of each. */
export interface LocalErrors {
  readonly widths: readonly number[];
  readonly cells: ReadonlyArray<{
    readonly centre: readonly number[];
    readonly error: number;
    readonly standardError: number;
  }>;
}

/** The cell that holds a point, if its error is known. */
export const localErrorAt = (
  { widths, cells }: LocalErrors,
  point: ArrayLike<number>,
): LocalErrors["cells"][number] | undefined =>
  cells.find(({ centre }) => centre.every((x, axis) => Math.abs(x - point[axis]) <= widths[axis] / 2));

/** A test of trust, which passes when `value` is at most `limit`. */
export interface Check {
  readonly code: string;
  /** What `value` measures, with its unit. */
  readonly label: string;
  readonly value: number;
  readonly limit: number;
}

export interface Score {
  /** The variables of the scored potential. In the points below, a logarithmic one stands as its logarithm. */
  readonly variables: readonly string[];
  readonly derived?: readonly DerivedCoordinate[];
  readonly entropyProduction?: { readonly value: number; readonly standardError: number };
  /** The root mean square error of U/D over the steady state, measured with no reference. */
  readonly errorOverNoise?: number;
  /** For a reduced potential, the error of U/D wherever enough fresh samples fell to show it. */
  readonly localErrors?: LocalErrors;

  /** `reference` says what the potential was compared with. */
  readonly error?: RelativeError & { readonly reference: string };
  readonly errorMap?: ErrorMap;
  /** The rRMSE of each of the potential's snapshots. */
  readonly learning?: ReadonlyArray<{ readonly fraction: number; readonly rRMSE: number }>;
  /** The tests behind the verdict. Each one that fails is also a warning with the same code. */
  readonly checks?: readonly Check[];
}

/** The tests that a potential itself must pass. The others are of the samples, or against a reference, which only ever scores. */
const OWN_TESTS = ["density", "well-depths", "basin-shares"];

export const failedTests = (score: Pick<Score, "checks"> | undefined): Check[] =>
  score?.checks?.filter(({ code, value, limit }) => OWN_TESTS.includes(code) && value > limit) ?? [];

/** A potential with the tests that it failed, so that whoever opens it later is told. */
export function withFailures(potential: Potential, score: Score | undefined): Potential {
  const failed = failedTests(score).map(
    ({ label, value, limit }) => `${label}: ${Number(value.toPrecision(2))}, where ${limit} is allowed`,
  );
  return failed.length > 0 ? { ...potential, failed } : potential;
}

export const scoreKind = defineKind<Score, Omit<Score, "errorMap">>({
  name: "score",
  version: 1,
  encode: ({ errorMap, ...meta }) => ({
    meta,
    tables: errorMap && {
      error: tableOf([...pointColumns(meta.variables, errorMap.points), ["difference", errorMap.difference]]),
    },
  }),
  decode: ({ meta, tables: { error } }) => ({
    ...meta,
    errorMap: error && {
      points: pointsOf(error, meta.variables.length),
      difference: numbersAt(error, meta.variables.length),
    },
  }),
});
