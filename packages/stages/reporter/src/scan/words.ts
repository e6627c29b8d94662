import type { Bifurcation } from "@eprnet/stage/kinds/diagram";
import { counted, readable, readableTo } from "../page/format.ts";
import { type Claim, CLAIMS } from "../trust.ts";
import { type ScanSummary, valuesText } from "./summary.ts";

const LISTED = 12;

export const KINDS = { fold: "fold", hopf: "Hopf point", branch: "branch point" };

export const MEANINGS = {
  fold: "At a fold two fixed points meet and vanish, so a state that was stable there must jump to another.",
  hopf: "At a Hopf point a fixed point starts or stops spiralling outwards, and an oscillation is born or dies.",
  branch: "At a branch point two curves of fixed points cross, as when one state splits into two.",
};

/** A value to seven digits of the range, beyond which it is not sure. */
export const valueText = ({ values }: ScanSummary, value: number): string =>
  readableTo(value, 1e-6 * (values.at(-1)!.value - values[0].value));

export const censusOf = (bifurcations: readonly Bifurcation[]): string =>
  Object.entries(KINDS)
    .flatMap(([kind, noun]) => {
      const { length } = bifurcations.filter((each) => each.kind === kind);
      return length > 0 ? counted(length, noun) : [];
    })
    .join(", ") || "none of a fixed point";

/** The verdict on the scan's landscapes in a word, and the reason for it. Undefined if it has none. */
export function scanVerdict({
  parameter,
  values,
}: ScanSummary): ["passed" | "doubtful" | "unchecked", string] | undefined {
  const where = (test: (at: ScanSummary["values"][number]) => unknown): number[] =>
    values.filter(test).map(({ value }) => value);
  const failed = where(({ failure }) => failure);
  if (failed.length === 0 && values.every(({ trust }) => !trust)) return undefined;
  const passed = where(({ trust }) => trust?.verdict === "passed");
  const doubts = (Object.keys(CLAIMS) as Claim[]).flatMap((claim) => {
    const doubted = where(({ trust }) => trust?.claims[claim]?.verdict === "doubtful");
    return doubted.length > 0 ? `${CLAIMS[claim]} at ${valuesText(parameter, doubted)}` : [];
  });
  const isDoubted = failed.length > 0 || values.some(({ trust }) => trust?.verdict === "doubtful");
  const reason = [
    `${passed.length === values.length ? `All ${values.length}` : `${passed.length} of ${values.length}`} landscapes passed their tests.`,
    failed.length > 0 && `A step failed at ${valuesText(parameter, failed)}.`,
    doubts.length > 0 && `In doubt: ${doubts.join("; ")}.`,
  ];
  return [
    isDoubted ? "doubtful" : passed.length > 0 ? "passed" : "unchecked",
    reason.filter(Boolean).join(" "),
  ];
}

/** Lines for the terminal. */
export function scanHeadlines(summary: ScanSummary): string[] {
  const { parameter, values, bifurcations, noise } = summary;
  const runs: Array<{ names: string; from: number; to: number }> = [];
  for (const { value, attractors } of values) {
    const names =
      attractors.map(({ name, kind }) => (kind === "point" ? name : `${name} (${kind})`)).join(", ") ||
      "none found";
    if (runs.at(-1)?.names === names) runs.at(-1)!.to = value;
    else runs.push({ names, from: value, to: value });
  }
  const verdict = scanVerdict(summary);
  return [
    `Scan of ${parameter} over ${values.length} values, at D = ${readable(noise, 6)}`,
    `Bifurcations: ${censusOf(bifurcations)}`,
    ...bifurcations
      .slice(0, LISTED)
      .map(
        ({ kind, value, attractors }) =>
          `  ${KINDS[kind]} at ${parameter} = ${valueText(summary, value)}${attractors.length > 0 ? ` (${attractors.join(", ")})` : ""}`,
      ),
    ...(bifurcations.length > LISTED ? [`  and ${bifurcations.length - LISTED} more`] : []),
    "Attractors:",
    ...runs.map(({ names, from, to }) => `  ${parameter} = ${from}${to > from ? ` to ${to}` : ""}: ${names}`),
    ...(verdict ? [`Trust: ${verdict[0]}. ${verdict[1]}`] : []),
  ];
}
