import type { Model } from "@eprnet/dynamics";
import type { StepRecord } from "@eprnet/stage";
import type { Analysis, Findings } from "@eprnet/stage/kinds/analysis";
import type { Sensitivity } from "@eprnet/stage/kinds/sensitivity";
import { softwareVersions, type Summary } from "../summary.ts";

/** The content of summary.json for sensitivities. */
export interface SensitivitySummary
  extends
    Sensitivity,
    Pick<Findings, "attractors" | "probabilitySource" | "transitions">,
    Pick<Summary, "version" | "model" | "warnings" | "notes" | "settings" | "software"> {}

export function summariseSensitivity(
  { name, notes }: Model,
  { findings: { attractors, probabilitySource, transitions } }: Analysis,
  sensitivity: Sensitivity,
  upstream: readonly StepRecord[],
): SensitivitySummary {
  const warnings = upstream.flatMap((step) => step.warnings);
  return {
    version: 1,
    model: name,
    ...sensitivity,
    attractors,
    probabilitySource,
    transitions,
    warnings: [...new Map(warnings.map((warning) => [warning.message, warning])).values()],
    notes,
    settings: upstream.map(({ id, stage, parameters }) => ({ id, stage, parameters })),
    software: softwareVersions(),
  };
}
