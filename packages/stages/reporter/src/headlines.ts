import type { DerivedCoordinate } from "@eprnet/dynamics";
import type { Attractor, PassageTime } from "@eprnet/stage/kinds/analysis";
import { dataLines } from "./data/words.ts";
import { counted, readable, readablePower } from "./page/format.ts";
import type { Summary } from "./summary.ts";
import { ANSWERS, type Claim, CLAIMS } from "./trust.ts";

const LISTED = 6;
const PLURALS = {
  point: "points",
  cycle: "cycles",
  aperiodic: "aperiodic",
  continuum: "continua",
  centre: "centres",
  other: "other",
};

const PROVISIONAL =
  "This first look comes from a few samples and has passed no test. The depths of its wells may only reflect where those started, and the attractors may be numbered otherwise in the full report.";

/** The verdict in a word, and the reason for it with what is doubtful besides. */
export function verdictOf({
  trust: { verdict, checks, doubts, claims },
  reduced,
  estimatedError,
  provisional,
}: Summary): [string, string] {
  if (provisional) return ["Provisional", PROVISIONAL];
  const judged = (wanted: Summary["trust"]["verdict"], isAnswer: boolean): Claim[] =>
    (Object.keys(claims) as Claim[]).filter(
      (claim) => ANSWERS.includes(claim) === isAnswer && claims[claim]!.verdict === wanted,
    );
  const others = judged("doubtful", false);
  const named = judged(verdict, true)
    .map((claim) => CLAIMS[claim])
    .join(" and ");
  const aside =
    others.length > 0
      ? ` In doubt: ${others.map((claim) => `${CLAIMS[claim]} (${claims[claim]!.doubts.join(", ")})`).join("; ")}.`
      : "";
  if (verdict === "doubtful")
    return ["Doubtful", `Read the warnings before you use ${named} (${doubts.join(", ")}).`];
  if (verdict === "unchecked")
    return [
      "Unchecked",
      (claims.picture?.verdict === "passed"
        ? `The picture passed its tests, but ${named} could not all be measured. Those marked ~ are the limit of weak noise.`
        : "No test of trust was run on this landscape.") + aside,
    ];
  const own = checks.filter(({ landscape }) => landscape === (reduced ? "reduced" : "main")).length;
  const reason =
    own > 0 && (estimatedError === undefined || reduced)
      ? `The ${reduced ? "reduced " : ""}landscape passed ${own > 2 ? `all ${own} tests` : own > 1 ? "both tests" : "the one test"} of trust.`
      : `The grid solver puts its own error at rRMSE ${readable(estimatedError, 2)}, and raised no doubt.`;
  const ofData = checks.filter(({ code }) => code.startsWith("data-")).length;
  const fit =
    ofData > 0 && estimatedError !== undefined && !reduced
      ? `The fit passed all ${ofData} tests against the data. `
      : "";
  return ["Passed", fit + reason + aside];
}

/** Samples cannot show a smaller error than this, in D, so a smaller figure is given as a bound. */
const RESOLUTION = 0.05;

/** Past this the measurement says only that the error is large. */
const LARGE = 1;

export const errorText = (error: number): string =>
  error < RESOLUTION ? `< ${RESOLUTION} D` : `${error >= LARGE ? `≥ ${LARGE}` : readable(error, 2)} D`;

/** The wells of the landscape that is drawn, or else of the full one. */
export const wellCount = ({ landscape, reducedLandscape }: Summary): number =>
  (reducedLandscape ?? landscape)?.minima.length ?? 1;

/** For a drift with one stable state. Noise that depends on the state may still make several wells. */
export const singleWellText = (summary: Summary): string =>
  wellCount(summary) > 1
    ? `The drift has one stable state, but the landscape has ${wellCount(summary)} wells, so it is the noise that makes them.`
    : "This is a single well: the model has one stable state, and no switch or oscillation was found. To find parameters at which it has one, run eprnet scan on it with no --parameter.";

export function densityText(logarithmic: readonly string[]): string {
  const names = logarithmic.length > LISTED ? `${logarithmic.length} variables` : logarithmic.join(", ");
  return `U is that of the density in the logarithm${logarithmic.length > 1 ? "s" : ""} of ${names}.`;
}

/** A principal component's share of the variance, and its largest loadings. */
export function loadingsText({ share = 0, loadings = {} }: DerivedCoordinate, most: number): string {
  const sorted = Object.entries(loadings).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  const terms = sorted
    .slice(0, most)
    .map(([name, loading]) => `${name} ${loading > 0 ? "+" : ""}${readable(loading, 2)}`);
  return `${Math.round(100 * share)}% of the variance; ${terms.join(", ")}${sorted.length > most ? ", …" : ""}`;
}

/** Such as "2 points, 1 cycle". */
export function census(attractors: readonly Attractor[]): string {
  const kinds = Object.entries(PLURALS).flatMap(([kind, plural]) => {
    const count = attractors.filter((attractor) => (attractor.nature ?? attractor.kind) === kind).length;
    return count > 0 ? [counted(count, kind, plural)] : [];
  });
  return kinds.join(", ") || "none found";
}

export const passageText = (time: PassageTime): string =>
  time.method === "asymptotic" ? `~${readablePower(time.log10)}` : readable(time.value);

export const intervalText = (interval: readonly [number, number], digits = 3): string =>
  interval.map((end) => readable(end, digits)).join(" to ");

/** A probability's interval to two digits, or to three where two would leave out the probability as it is shown. */
export function probabilityIntervalText(
  probability: number | null,
  interval: readonly [number, number],
): string {
  const [low, high] = interval.map((end) => Number(end.toPrecision(2)));
  const shown = Number(probability?.toPrecision(3));
  return intervalText(interval, shown < low || shown > high ? 3 : 2);
}

/** What to say of a rate within two standard errors of 0, or of data that look the same backwards. */
export function rateCaveat({
  entropyProduction: rate,
  data,
  attractors = [],
}: Pick<Summary, "entropyProduction" | "data" | "attractors">): string | undefined {
  if (data?.irreversibility.shown === false) return "not distinguishable from equilibrium";
  if (rate === undefined || rate.value > 2 * rate.standardError) return undefined;
  return attractors.some(({ kind }) => kind === "cycle")
    ? "too uncertain to use, though a cycle is never in equilibrium"
    : "not distinguishable from equilibrium";
}

export const leakText = ({ from, saddle, actionOverNoise, lifetime }: NonNullable<Summary["leak"]>): string =>
  `There is no steady state: from ${from}, over ${saddle} and a barrier of ${readable(actionOverNoise)} D, the state runs away for good. ` +
  `It is metastable, with a lifetime of ${passageText(lifetime)} in the limit of weak noise, and all that follows is given that it has survived.`;

/** Lines for the terminal. */
export function headlinesOf(summary: Summary): string[] {
  const {
    entropyProduction: rate,
    error,
    reduced,
    attractors,
    transitions = [],
    probabilitySource,
  } = summary;
  const scored = (label: string, { reference, rRMSE, rMAE }: NonNullable<Summary["error"]>): string =>
    `${label} against the ${reference}: rRMSE ${rRMSE.toPrecision(3)}, rMAE ${rMAE.toPrecision(3)}`;
  const { variables, derived = [] } = reduced ?? summary;
  const shown = (derived.length > 0 ? Object.keys(attractors?.[0]?.position ?? {}) : variables).slice(0, 3);
  const [verdict, reason] = verdictOf(summary);
  const measured = Object.entries(summary.errorOverNoise ?? {}).flatMap(([which, value]) =>
    value === undefined ? [] : [errorText(value) + (reduced || which === "reduced" ? ` ${which}` : "")],
  );
  const caveat = rateCaveat(summary);
  const lines = [
    summary.leak && leakText(summary.leak),
    ...dataLines(summary),
    rate &&
      `Entropy production rate: ${rate.value.toPrecision(5)} ± ${rate.standardError.toPrecision(2)}${caveat ? `, ${caveat}` : ""}`,
    ...(summary.omissions ?? []),
    error && scored("Error", error),
    reduced?.error && scored("Error of the reduced landscape", reduced.error),

    measured.length > 0
      ? `Measured error${summary.data ? " of solving the fitted model" : ""}: ${measured.join(", ")}`
      : undefined,
    reduced && `Reduced view: ${reduced.variables.join(", ")}`,
    ...derived.flatMap((coordinate) =>
      coordinate.loadings ? `  ${coordinate.name}: ${loadingsText(coordinate, 5)}` : [],
    ),
    summary.logarithmic && densityText(summary.logarithmic),
    attractors &&
      `Attractors: ${census(attractors)} (${probabilitySource === "none" ? "probabilities not determined" : `probabilities from the ${probabilitySource?.replace("-", " ")}`})`,
    ...(attractors ?? [])
      .slice(0, LISTED)
      .map(({ name, kind, position, period, probability, probabilityInterval: interval }) => {
        const largest = Math.max(...Object.values(position).map(Math.abs));
        const value = (variable: string): number =>
          Math.abs(position[variable]) < 1e-12 * largest && !summary.logarithmic?.includes(variable)
            ? 0
            : position[variable];
        const place = shown
          .map((variable) => `${variable} = ${Number(value(variable).toPrecision(4))}`)
          .join(", ");
        const what =
          kind === "point" ? "at" : period ? `cycle of period ${readable(period, 4)} through` : "through";
        const chance = `probability ${readable(probability)}${interval ? ` (${probabilityIntervalText(probability, interval)})` : ""}`;
        return `  ${name} ${what} ${place}${summary.provisional ? "" : `: ${chance}`}`;
      }),
    summary.singleWell && singleWellText(summary),
    ...transitions
      .filter(({ via }) => via.length === 0)
      .slice(0, LISTED)
      .map(({ from, to, actionOverNoise, converged, passageTime: time }) => {
        const wait = time && `mean passage time ${passageText(time)} (${time.method.replace("-", " ")})`;
        const action =
          actionOverNoise !== undefined &&
          `action ${readable(actionOverNoise)} D${converged ? "" : " (not converged)"}`;
        return `  ${from} → ${to}: ${[action, wait].filter(Boolean).join(", ") || "too rare to time"}`;
      }),
    `Trust: ${verdict.toLowerCase()}. ${reason}`,
  ];
  return lines.filter((line) => line !== undefined);
}
