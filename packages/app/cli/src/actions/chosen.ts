import { defaultFolder, type Observers } from "@eprnet/library/execute";
import type { FolderFor, Planned } from "@eprnet/library/landscape/planner";
import { inFlags } from "@eprnet/stage";
import type { RunEvent } from "@eprnet/workflow";
import type { RunFlags } from "../options.ts";
import { printRemarks } from "../remarks.ts";
import { runAndReport, type Wording } from "./run.ts";

interface Manner {
  /** What to say when a step of one of these names starts ahead of the workflow. */
  readonly ahead?: Readonly<Record<string, string>>;
  readonly wording?: Wording;
}

/** Lets a command choose its workflow, and runs that. */
export async function planAndRun<Flags extends RunFlags & { readonly effort?: number }>(
  planFor: (source: string, flags: Flags, folderFor: FolderFor, observers: Observers) => Promise<Planned>,
  source: string,
  flags: Flags,
  { ahead = {}, wording }: Manner = {},
): Promise<void> {
  const untold = new Map(Object.entries(ahead));
  function listen(event: RunEvent): void {
    const [name] = event.id.split("[");
    if (event.type === "waiting") console.error("Waiting for another run to read the model.");
    if (event.type === "damaged")
      printRemarks({ warnings: [{ code: "damaged-cache", message: event.message }] });
    if (event.type !== "started" || !untold.has(name)) return;
    console.error(untold.get(name));
    untold.delete(name);
  }
  const folderFor = (name: string): string => flags.out ?? defaultFolder(name);
  const { plan, model, out, warnings } = await planFor(source, flags, folderFor, {
    listen,
    notify: console.error,
  });
  printRemarks({ notes: model.notes, warnings });
  const advised: Wording = (all) => all.map((warning) => inFlags(warning, flags.effort ?? 1));
  await runAndReport(plan, { ...flags, out }, wording ?? advised);
}
