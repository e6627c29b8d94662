import type { Potential } from "@eprnet/potentials";
import type { Summary } from "@eprnet/reporter";
import { inFlags, parseJson, potentialKind, reportKind, type Warning } from "@eprnet/stage";
import {
  DEFAULT_CACHE,
  observersFor,
  runPlanned,
  type WorkflowOptions,
  type WorkflowResult,
} from "../workflows.ts";
import { checkOptions, type LandscapeSettings } from "./options.ts";
import { planLandscape } from "./plan.ts";

export interface LandscapeOptions
  extends
    LandscapeSettings,
    Pick<WorkflowOptions, "cache" | "out" | "threads" | "memory" | "signal" | "onProgress"> {}

export interface LandscapeResult extends WorkflowResult {
  /** The content of summary.json. */
  readonly summary: Summary;
  /** In all the variables, or with `reducedOnly` in those of the view. */
  readonly potential: Potential;
  /** In the variables of the view, if the model has more. */
  readonly reduced?: Potential;
}

/** What `eprnet landscape` does, for a built-in name or the path of a model file. */
export async function landscape(model: string, options: LandscapeOptions = {}): Promise<LandscapeResult> {
  checkOptions(options);
  const { cache = DEFAULT_CACHE, out, threads, memory, signal, onProgress } = options;
  const notices: Warning[] = [];
  const { plan, warnings } = await planLandscape(
    model,
    { ...options, cache },
    () => out,
    observersFor({ signal }, notices),
  );
  notices.push(...warnings);
  const run = await runPlanned(plan, { cache, out, threads, memory, signal, onProgress }, notices);
  const [delivered, full, reduced] = ["delivered", "potential", "reduced"].map((name) =>
    run.steps.some(({ id }) => id === name) ? run.output(name, potentialKind) : undefined,
  );
  const summary = parseJson(run.output("report", reportKind).files.get("summary.json")!) as Summary;
  const advised = run.warnings.map((warning) => inFlags(warning, options.effort ?? 1));
  return { ...run, warnings: advised, summary, potential: (delivered ?? full ?? reduced)!, reduced };
}
