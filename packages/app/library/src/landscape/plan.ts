import { selectSteps } from "@eprnet/workflow";
import type { Observers, Resources } from "../execute.ts";
import { chooseSteps } from "./choose.ts";
import { mayBeGaussian, tryGaussian } from "./gaussian.ts";
import type { LandscapeSettings } from "./options.ts";
import { type FolderFor, type Planned, Planner } from "./planner.ts";

/**
 * Chooses the workflow for a model, and saves it in the folder that `folderFor` gives for the model's name.
 * The choice depends on what is left of an imported model, so its step is run first. The whole workflow
 * then finds that step in the cache, and the attractors are searched for only once.
 */
export async function planLandscape(
  source: string,
  options: LandscapeSettings & Resources,
  folderFor: FolderFor,
  observers: Observers,
): Promise<Planned> {
  const planner = new Planner("landscape", source, options, folderFor, observers);
  const model = await planner.model();
  const settings = { ...options, samples: planner.spelt(options.samples) };
  let steps = chooseSteps(model, planner.choice, settings);
  if (options.method === undefined && !options.reducedOnly && mayBeGaussian(model)) {
    const simpler = chooseSteps(model, planner.choice, settings, { form: "gaussian" });
    const trial = await tryGaussian(
      selectSteps(planner.planOf({ steps: simpler }), { until: ["score"] }),
      options,
      observers,
    );
    planner.computed.push(...trial.computed.filter((id) => trial.passed || id === "samples"));
    if (trial.passed) steps = simpler;
  }
  return planner.finish(model, { steps });
}
