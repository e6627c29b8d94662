// The projected force's evidence on V, as the rows of P-EPR and P-HJB over their sampling errors.
import { alongNoise, lengthsOf, localEntropyProduction } from "@eprnet/dynamics";
import { type Bins, dot, mean, range, takeRows } from "@eprnet/kernels";
import type { Term } from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import type { Problem } from "../fit.ts";
import { eprRows, hjbRows } from "../losses.ts";
import { PLENTY } from "./histogram.ts";

/** The force is a smooth fit, so even in an empty bin it is known as well as from this many samples. */
const BORROWED = 2;

/** The projected force varies over about this many bins. */
const SMOOTHNESS = 3;

/** Each strength is the term's number of rows, which makes its loss a χ². */
export type ForceTerms = (evaluate: PotentialFunction) => Record<"P-EPR" | "P-HJB", Term>;

/** The terms at some `picked` bins, each of which stands for `stride` of them. */
export function forceTermsAt(
  { field, noise, variables }: Problem,
  scatter: number,
  bins: Bins,
  picked: Int32Array,
  stride: number,
): ForceTerms {
  const size = field.dimension;
  const places = takeRows(bins.centres, size, picked);
  const values = field.at(places, noise);
  const evidence = takeRows(bins.counts, 1, picked).map(
    (count) => (stride * (count + BORROWED)) / (1 + count / PLENTY),
  );
  const { directions, linear } = eprRows(places, values);
  const eachDirection = range(places.length).map((at) => Math.floor(at / size));
  const slopes = {
    points: takeRows(places, size, eachDirection),
    directions:
      directions ??
      new Float64Array(places.length * size).map((_, at) =>
        Number(at % size === Math.floor(at / size) % size),
      ),
    constant: linear,
    linear: places.map(() => 1),
  };
  const hjb = hjbRows(places, values, noise);
  const units = variables.map(() => 1);
  const ripple = lengthsOf(
    alongNoise(
      places.map((_, at) => noise / (SMOOTHNESS * bins.widths[at % size])),
      size,
      values.metric,
    ),
    units,
  );

  return (evaluate) => {
    const { gradient } = evaluate(places);
    // The circulating part of the force is noise to P-EPR, though not to P-HJB.
    const unexplained =
      scatter ** 2 +
      dot(localEntropyProduction(values, gradient, size), evidence) / (mean(evidence) * evidence.length);
    const steepness = lengthsOf(alongNoise(gradient, size, values.metric), units);
    const uncertain = Math.max(scatter, 0.03 * Math.sqrt(unexplained), 1e-3 * mean(ripple));
    return {
      "P-EPR": {
        rows: {
          ...slopes,
          weight: Float64Array.from(eachDirection, (row) =>
            Math.sqrt(evidence[row] / (unexplained + uncertain ** 2)),
          ),
        },
        strength: places.length,
      },
      "P-HJB": {
        rows: {
          ...hjb,
          weight: evidence.map(
            (each, row) => Math.sqrt(each) / (uncertain * Math.hypot(steepness[row], ripple[row])),
          ),
        },
        strength: picked.length,
      },
    };
  };
}
