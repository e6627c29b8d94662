import type { ScanSummary } from "@eprnet/reporter";
import { Count } from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { runChosen, type RunOptions } from "../landscape/chosen.ts";
import { checkOptions } from "../landscape/options.ts";
import type { WorkflowOptions, WorkflowResult } from "../workflows.ts";
import { planScan, type ScanSettings } from "./plan.ts";

export interface ScanOptions extends ScanSettings, RunOptions, Pick<WorkflowOptions, "queue"> {}

export interface ScanResult extends WorkflowResult {
  /** The content of summary.json. */
  readonly summary: ScanSummary;
}

const OWN_OPTIONS = {
  parameter: Schema.String,
  from: Schema.Finite,
  to: Schema.Finite,
  steps: Schema.optional(Count),
  links: Schema.optional(Schema.Boolean),
  diagramOnly: Schema.optional(Schema.Boolean),
  queue: Schema.optional(Schema.String),
  samples: Schema.optional(Schema.Never),
};

/** What `eprnet scan` does. A value that fails is listed in `failures`, and the others are still given. */
export async function scan(model: string, options: ScanOptions): Promise<ScanResult> {
  checkOptions(options, OWN_OPTIONS);
  const run = await runChosen<ScanSummary, ScanOptions>(planScan, model, options);
  // The steps' own warnings name each value's attractors by probability.
  const notices = run.warnings.filter(({ code }) => code === "file-kept" || code === "damaged-cache");
  return { ...run, warnings: [...notices, ...run.summary.warnings] };
}
