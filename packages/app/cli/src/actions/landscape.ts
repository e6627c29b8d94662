import { defaultFolder } from "@eprnet/library/execute";
import type { LandscapeSettings } from "@eprnet/library/landscape/options";
import { planLandscape } from "@eprnet/library/landscape/plan";
import { inFlags } from "@eprnet/stage";
import type { RunEvent } from "@eprnet/workflow";
import type { RunFlags } from "../options.ts";
import { printRemarks } from "../remarks.ts";
import { runAndReport } from "./run.ts";

export interface LandscapeFlags extends LandscapeSettings, RunFlags {}

function listen(event: RunEvent): void {
  if (event.type === "waiting") console.error("Waiting for another run to read the model.");
  if (event.type === "started" && event.id === "samples")
    console.error("A single well: sampling it, and trying the Gaussian approximation.");
  if (event.type === "damaged")
    printRemarks({ warnings: [{ code: "damaged-cache", message: event.message }] });
}

export async function runLandscape(source: string, flags: LandscapeFlags): Promise<void> {
  const folderFor = (name: string): string => flags.out ?? defaultFolder(name);
  const { plan, model, out, warnings } = await planLandscape(source, flags, folderFor, { listen });
  printRemarks({ notes: model.notes, warnings });
  await runAndReport(plan, { ...flags, out }, (warning) => inFlags(warning, flags.effort ?? 1));
}
