import { isAbsolute, join, relative, resolve } from "node:path";
import type { Model } from "@eprnet/dynamics";
import { builtInNames, nameOfModel } from "@eprnet/dynamics-registry";
import { BadInput, deserialise, modelKind, type Warning, YamlSource } from "@eprnet/stage";
import { Cache, checkOutputFolder, type Plan, planWorkflow, selectSteps } from "@eprnet/workflow";
import stages from "embed:stages";
import { execute, type Observers, type Resources } from "../execute.ts";
import { modelChoice } from "../models.ts";
import { chooseSteps, modelStep, type Step } from "./choose.ts";
import { mayBeGaussian, tryGaussian } from "./gaussian.ts";
import type { LandscapeSettings } from "./options.ts";
import { saveWorkflow, workflowText } from "./workflow-text.ts";

export interface PlannedLandscape {
  readonly plan: Plan;
  readonly model: Model;
  readonly out?: string;
  readonly warnings: readonly Warning[];
}

/** A path as the workflow in `folder` must spell it. The leading dot keeps it from reading as a built-in name. */
function seenFrom(folder: string, path: string): string {
  const way = relative(folder, path);
  return isAbsolute(path) || isAbsolute(way) ? resolve(path) : way.startsWith(".") ? way : `./${way}`;
}

/**
 * Chooses the workflow for a model, and saves it in the folder that `folderFor` gives for the model's name.
 * The choice depends on what is left of an imported model, so its step is run first. The whole workflow
 * then finds that step in the cache, and the attractors are searched for only once.
 */
export async function planLandscape(
  source: string,
  options: LandscapeSettings & Resources,
  folderFor: (name: string) => string | undefined,
  observers: Observers,
): Promise<PlannedLandscape> {
  const name = nameOfModel(modelChoice(source, options));
  const out = folderFor(name);
  if (out !== undefined) checkOutputFolder(out);
  const folder = out ?? ".";
  const file = join(folder, "workflow.yaml");
  const racipe = options.racipe === undefined ? undefined : seenFrom(folder, options.racipe);
  const choice = modelChoice(builtInNames().includes(source) ? source : seenFrom(folder, source), {
    ...options,
    racipe,
  });
  const planOf = (steps: Record<string, Step>): Plan =>
    planWorkflow(new YamlSource(file, workflowText(name, steps)), stages);

  const { model, cached } = await execute(
    planOf({ model: modelStep(choice) }),
    options,
    observers,
    ({ results: [{ entry, cached }] }) => ({
      model: deserialise(modelKind, new Cache(options.cache).read(entry, "model")),
      cached,
    }),
  ).catch((error: unknown) => {
    if (!(error instanceof BadInput)) throw error;
    // The user named a file, and knows of no steps.
    const problems = error.problems.map(({ message }) => ({
      file: source,
      message: message.replace(/^In step "model": /, ""),
    }));
    throw new BadInput({ problems });
  });

  const samples = options.samples === undefined ? undefined : seenFrom(folder, options.samples);
  let steps = chooseSteps(model, choice, { ...options, samples });
  const computedAhead = cached ? [] : ["model"];
  if (options.method === undefined && !options.reducedOnly && mayBeGaussian(model)) {
    const simpler = chooseSteps(model, choice, { ...options, samples }, "gaussian");
    const trial = await tryGaussian(selectSteps(planOf(simpler), { until: ["score"] }), options, observers);
    computedAhead.push(...trial.computed.filter((id) => trial.passed || id === "samples"));
    if (trial.passed) steps = simpler;
  }
  const plan = { ...planOf(steps), computedAhead };
  const backup = out === undefined ? undefined : saveWorkflow(file, workflowText(name, steps));
  const warnings = backup
    ? [{ code: "file-kept", message: `${file} had been edited, and is now ${backup}.` }]
    : [];
  return { plan, model, out, warnings };
}
