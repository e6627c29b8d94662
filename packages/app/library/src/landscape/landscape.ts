import type { Potential } from "@eprnet/potentials";
import type { Summary } from "@eprnet/reporter";
import { type ArtifactKind, potentialKind, scoreKind, withFailures } from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { SERIES_OPTIONS } from "../infer.ts";
import type { WorkflowResult } from "../workflows.ts";
import { runChosen, type RunOptions } from "./chosen.ts";
import type { DataSettings } from "./from-data.ts";
import { checkOptions, type LandscapeSettings } from "./options.ts";
import { planLandscape, type QuickSetting } from "./plan.ts";

export interface LandscapeOptions extends LandscapeSettings, DataSettings, QuickSetting, RunOptions {}

export interface LandscapeResult extends WorkflowResult {
  /** The content of summary.json. */
  readonly summary: Summary;
  /** In all the variables, or with `reducedOnly` or `quick` in those of the view. */
  readonly potential: Potential;
  /** In the variables of the view, if the model has more. */
  readonly reduced?: Potential;
}

const Flag = Schema.optional(Schema.Boolean);

/** What `eprnet landscape` does, for a built-in name or the path of a model file, or with `data` of a time series. */
export async function landscape(model: string, options: LandscapeOptions = {}): Promise<LandscapeResult> {
  checkOptions(options, { ...SERIES_OPTIONS, data: Flag, quick: Flag });
  const run = await runChosen<Summary, LandscapeOptions>(planLandscape, model, options);
  const outputOf = <Value>(name: string, kind: ArtifactKind<Value>): Value | undefined =>
    run.steps.some(({ id }) => id === name) ? run.output(name, kind) : undefined;
  const [full, reduced] = [
    ["potential", "score"],
    ["reduced", "reducedScore"],
  ].map(([name, tests]) => {
    const potential = outputOf(name, potentialKind);
    return potential && withFailures(potential, outputOf(tests, scoreKind));
  });
  return { ...run, potential: (full ?? reduced)!, reduced };
}
