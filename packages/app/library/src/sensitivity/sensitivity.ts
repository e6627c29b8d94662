import type { SensitivitySummary } from "@eprnet/reporter";
import * as Schema from "effect/Schema";
import { runChosen, type RunOptions } from "../landscape/chosen.ts";
import { checkOptions } from "../landscape/options.ts";
import type { WorkflowOptions, WorkflowResult } from "../workflows.ts";
import { planSensitivity, type SensitivitySettings } from "./plan.ts";

export interface SensitivityOptions extends SensitivitySettings, RunOptions, Pick<WorkflowOptions, "queue"> {}

export interface SensitivityResult extends WorkflowResult {
  /** The content of summary.json. */
  readonly summary: SensitivitySummary;
}

const OWN_OPTIONS = {
  parameters: Schema.optional(Schema.NonEmptyArray(Schema.String)),
  links: Schema.optional(Schema.Boolean),
  queue: Schema.optional(Schema.String),
};

/** What `eprnet sensitivity` does. */
export async function sensitivity(
  model: string,
  options: SensitivityOptions = {},
): Promise<SensitivityResult> {
  checkOptions(options, OWN_OPTIONS);
  return runChosen<SensitivitySummary, SensitivityOptions>(planSensitivity, model, options);
}
