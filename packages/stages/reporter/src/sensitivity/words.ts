import type { SensitivityCheck } from "@eprnet/stage/kinds/sensitivity";
import { arrow, counted, readable, readablePower } from "../page/format.ts";
import type { SensitivitySummary } from "./summary.ts";

const LISTED = 5;

/** What a change of the action does to a transition's rate e^(−S/D). */
export function frequencyText(actionChange: number, noise: number): string {
  const log = -actionChange / noise;
  const way = log > 0 ? "more" : "less";
  return Math.abs(log) < Math.LN2
    ? `${readable(100 * Math.abs(Math.expm1(log)), 2)}% ${way} frequent`
    : `${readablePower(Math.abs(log) / Math.LN10, 2)} times ${way} frequent`;
}

/** What the derivative predicts, and what was found at the changed value. */
export function sentencesOf(check: SensitivityCheck, noise: number): [string, string] {
  const { parameter, value, changedValue, predicted, recomputed, vanished } = check;
  const place = `${parameter} = ${readable(changedValue, 6)}`;
  const change = `${value > 0 ? "Raising" : "Lowering"} ${parameter} by ${readable(100 * (changedValue / value - 1))}%`;
  return [
    `${change} makes ${arrow(check)} about ${frequencyText(predicted, noise)}.`,
    vanished
      ? `But at ${place}, ${vanished} no longer exists, so that holds only for smaller changes.`
      : recomputed === undefined
        ? `At ${place} the path did not converge, so this is unchecked.`
        : `Recomputed at ${place}, it is ${frequencyText(recomputed, noise)}.`,
  ];
}

/** Lines for the terminal. */
export function sensitivityHeadlines(summary: SensitivitySummary): string[] {
  const { parameters, attractors, probabilitySensitivities: ofProbabilities, checks, noise } = summary;
  return [
    `Sensitivities to ${counted(Object.keys(parameters).length, "parameter")}, at D = ${readable(noise, 6)}`,
    ...checks.map((check) => `  ${sentencesOf(check, noise).join(" ")}`),
    ...(ofProbabilities.length > 0 ? ["The strongest effects on each probability, as d ln P / d ln θ:"] : []),
    ...attractors.flatMap(({ name, probability }) => {
      const own = ofProbabilities.filter(({ attractor }) => attractor === name).slice(0, LISTED);
      const effects = own.map(({ parameter, logProbability }) => `${parameter} ${readable(logProbability)}`);
      return own.length > 0 ? `  ${name} (P = ${readable(probability)}): ${effects.join(", ")}` : [];
    }),
  ];
}
