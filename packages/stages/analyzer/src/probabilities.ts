import { logStationary, overKinetics } from "@eprnet/attractors";
import type { Kinetics } from "@eprnet/dynamics";
import { type Escape, logRatesOf } from "@eprnet/paths";
import { type Warning, warningWithFix } from "@eprnet/stage";
import type { Attractor, Findings } from "@eprnet/stage/kinds/analysis";

/** The attractors' probabilities, and where they come from. */
export interface Weighing {
  readonly source: Findings["probabilitySource"];
  readonly values: readonly number[];
  /** Half the width of each one's 95% interval, in its logarithm. Absent where it was not measured. */
  readonly spreads?: readonly number[];
}

export const fromSamples = (shares: ReadonlyArray<Attractor["sampleShare"]>): Weighing => ({
  source: "samples",
  values: shares.map(({ value }) => value),
  spreads: shares.map(({ value, standardError }) => (value > 0 ? (1.96 * standardError) / value : Infinity)),
});

export function fromKinetics(kinetics: Kinetics): Weighing {
  const { source, probabilities } = kinetics;
  if (source)
    return {
      source,
      values: probabilities.map(({ value }) => Math.min(1, value)),
      spreads: probabilities.map(({ logError }) => 2 * logError),
    };
  const logs = overKinetics(kinetics, logStationary);
  const values = logs.map(({ log }) => Math.exp(log));
  if (logs.some(({ spread }) => spread === undefined)) return { source: "actions", values };
  const spreads = logs.map(({ spread }) => spread!);
  return { source: "weighted-ensemble", values, spreads };
}

/** `labels` are the attractors' positions among the escapes. */
export function fromActions(escapes: readonly Escape[], labels: readonly number[]): Weighing | undefined {
  const logs = logStationary(logRatesOf(escapes, labels.length));
  return logs.some(Number.isNaN)
    ? undefined
    : { source: "actions", values: labels.map((label) => Math.exp(logs[label])) };
}

export function describeWeight(
  weighing: Weighing | undefined,
  at: number,
): Pick<Attractor, "probability" | "probabilityInterval"> {
  if (!weighing) return { probability: null };
  const [value, spread] = [weighing.values[at], weighing.spreads?.[at]];
  if (spread === undefined || !(value > 0 && value < 1)) return { probability: value };
  const factor = Math.exp(Math.min(700, spread));
  return { probability: value, probabilityInterval: [value / factor, Math.min(1, value * factor)] };
}

/** Past this half-width of a logarithm's interval, replicas mostly fall short of the truth, so that even the interval is unsure. */
const ROUGH = 2;

/** A warning that names the attractors whose probability is not known to within a factor of e². */
export function roughness({ spreads = [] }: Weighing, nameOf: (at: number) => string): Warning | undefined {
  const names = spreads.flatMap((spread, at) => (spread > ROUGH ? [nameOf(at)] : []));
  if (names.length === 0) return undefined;
  return warningWithFix(
    "analysis-rough-probabilities",
    `The probability of ${names.join(", ")} is unsure by more than a factor of 3, and so the height of that well by more than 1 D.`,
    "Raise the weighted ensemble's effort, or the noise.",
  );
}
