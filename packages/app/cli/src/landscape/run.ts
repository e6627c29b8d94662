import { isAbsolute, join, relative, resolve } from "node:path";
import { builtInNames, loadModel } from "@eprnet/dynamics-registry";
import { YamlSource } from "@eprnet/stage";
import { checkOutputFolder, planWorkflow } from "@eprnet/workflow";
import stages from "embed:stages";
import { outputFolder, runAndReport } from "../actions/run.ts";
import { modelChoice } from "../model-flags.ts";
import { printRemarks } from "../remarks.ts";
import { chooseSteps, type LandscapeFlags } from "./choose.ts";
import { saveWorkflow, workflowText } from "./workflow-text.ts";

/** A path as the workflow in `folder` must spell it. The leading dot keeps it from reading as a built-in name. */
function seenFrom(folder: string, path: string): string {
  const way = relative(folder, path);
  return isAbsolute(path) || isAbsolute(way) ? resolve(path) : way.startsWith(".") ? way : `./${way}`;
}

export async function landscape(name: string, flags: LandscapeFlags): Promise<void> {
  const model = loadModel(modelChoice(name, flags));
  const out = outputFolder(model.name, flags);
  const choice = modelChoice(builtInNames().includes(name) ? name : seenFrom(out, name), flags);
  const samples = flags.samples === undefined ? undefined : seenFrom(out, flags.samples);
  const file = join(out, "workflow.yaml");
  const text = workflowText(model.name, chooseSteps(model, choice, { ...flags, samples }));
  const plan = planWorkflow(new YamlSource(file, text), stages);

  checkOutputFolder(out);
  const backup = saveWorkflow(file, text);
  const warnings = backup
    ? [{ code: "file-kept", message: `${file} had been edited, and is now ${backup}.` }]
    : [];
  printRemarks({ notes: model.notes, warnings });
  await runAndReport(plan, { ...flags, out });
}
