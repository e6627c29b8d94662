import type { DerivedCoordinate } from "@eprnet/dynamics";
import type { RelativeError } from "@eprnet/potentials";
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
  /** The probability that a full potential gives each of several wells, if it passed its tests. */
  readonly wells?: ReadonlyArray<{
    readonly minimum: readonly number[];
    readonly probability: number;
    /** The standard error of the probability's logarithm. */
    readonly logError: number;
  }>;
  /** `reference` says what the potential was compared with. */
  readonly error?: RelativeError & { readonly reference: string };
  readonly errorMap?: ErrorMap;
  /** The rRMSE of each of the potential's snapshots. */
  readonly learning?: ReadonlyArray<{ readonly fraction: number; readonly rRMSE: number }>;
  /** The tests behind the verdict. Each one that fails is also a warning with the same code. */
  readonly checks?: readonly Check[];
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
