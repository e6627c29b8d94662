import type { Labels, Score, StepRecord, Warning } from "@eprnet/stage";
import eprnetVersion from "embed:version";
import { type Axes, nameOf, type Row } from "./rows.ts";
import type { Entry } from "./entries.ts";

export interface RowSummary extends Pick<Row, "system" | "method" | "best">, Partial<Row["figures"]> {
  readonly finished: number;
  readonly failed: number;
}

export interface CellSummary extends Pick<Score, "error" | "entropyProduction"> {
  readonly labels: Labels;
  readonly failure?: string;
  /** Where its potential is saved. */
  readonly folder?: string;
  readonly model?: string;
  readonly noise?: number;
  readonly method?: string;
  readonly seconds?: number;
  readonly totalSeconds?: number;
  readonly settings: ReadonlyArray<Pick<StepRecord, "id" | "stage" | "parameters">>;
}

/** The content of a comparison's summary.json. */
export interface ComparisonSummary {
  readonly version: 1;
  readonly axes: Axes;
  readonly table: readonly RowSummary[];
  readonly cells: readonly CellSummary[];
  readonly warnings: ReadonlyArray<Warning & { readonly labels: Labels }>;
  readonly software: Readonly<Record<string, string>>;
}

/** Labels are the user's text, so only harmless characters reach the path; the number keeps the names apart. */
export function folderOf({ labels }: Entry, index: number): string {
  const words = Object.entries(labels).map(([axis, label]) =>
    typeof label === "string" ? label : `${axis}=${label}`,
  );
  const name = [index + 1, ...words].join("_").replace(/[^\w=.+-]+/g, "-");
  return `potentials/${name.slice(0, 100).replace(/\.+$/, "")}`;
}

function summariseEntry(entry: Entry, index: number): CellSummary {
  const { labels, failure, model, potential, score, seconds, totalSeconds, steps } = entry;
  return {
    labels,
    failure,
    model: model?.name,
    ...(potential && {
      folder: folderOf(entry, index),
      noise: potential.noise,
      method: potential.method,
      seconds,
      totalSeconds,
    }),
    error: score?.error,
    entropyProduction: score?.entropyProduction,
    settings: steps.map(({ id, stage, parameters }) => ({ id, stage, parameters })),
  };
}

export function summarise(entries: readonly Entry[], rows: readonly Row[], axes: Axes): ComparisonSummary {
  return {
    version: 1,
    axes,
    table: rows.map(({ system, method, entries: all, finished, figures, best }) => ({
      system,
      method,
      finished: finished.length,
      failed: all.length - finished.length,
      ...figures,
      best,
    })),
    cells: entries.map(summariseEntry),
    warnings: entries.flatMap(({ labels, warnings }) => warnings.map((warning) => ({ ...warning, labels }))),
    software: { eprnet: eprnetVersion, node: process.versions.node },
  };
}

/** Trailing zeros stay, so that the figures of a column are equally long. */
function digits(value: number, count: number): string {
  const text = value.toPrecision(count);
  return value === 0 || text.includes("e+") ? String(Number(text)) : text;
}

export function spreadText(spread: RowSummary["rRMSE"]): string {
  if (!spread) return "";
  return digits(spread.mean, 3) + (spread.deviation === undefined ? "" : ` ± ${digits(spread.deviation, 2)}`);
}

export const failureText = ({ failed, finished }: RowSummary): string =>
  failed === 0 ? "" : finished === 0 ? "failed" : `${failed} of ${failed + finished} failed`;

/** One line for each row of the table. */
export function headlinesOf({ table }: ComparisonSummary): string[] {
  const names = table.map(({ system, method }) => nameOf({ ...system, ...method }));
  const width = Math.max(...names.map(({ length }) => length));
  return table.map((row, index) => {
    const parts = [
      row.rRMSE && `rRMSE ${spreadText(row.rRMSE)}${row.best.includes("rRMSE") ? " (best)" : ""}`,
      !row.rRMSE && row.entropyProduction && `entropy production rate ${spreadText(row.entropyProduction)}`,
      row.seconds && `${spreadText(row.seconds)} s`,
      failureText(row),
    ];
    return `${names[index].padEnd(width)}  ${parts.filter(Boolean).join(", ")}`.trim();
  });
}
