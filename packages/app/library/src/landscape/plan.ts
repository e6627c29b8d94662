import { badInput } from "@eprnet/stage";
import type { Observers, Resources } from "../execute.ts";
import { cheapestSteps } from "./cheapest.ts";
import { chooseSteps, type Variant } from "./choose.ts";
import { checkFirstLook, firstLookSteps, lookAhead } from "./first-look.ts";
import { type DataSettings, planFromData, refuseWithoutData } from "./from-data.ts";
import { ModelPlanner } from "./model-planner.ts";
import type { LandscapeSettings } from "./options.ts";
import type { FolderFor, Planned } from "./planner.ts";

export interface QuickSetting {
  /** Stops at the first look, whose landscape is provisional. */
  readonly quick?: boolean;
}

/**
 * Chooses the workflow for a model, to be saved in the folder that `folderFor` gives for the model's name.
 * The choice depends on what is left of an imported model, so its step is run first. The whole workflow
 * then finds that step in the cache, and the attractors are searched for only once.
 */
export async function planLandscape(
  source: string,
  options: LandscapeSettings & DataSettings & QuickSetting & Resources,
  folderFor: FolderFor,
  observers: Observers,
): Promise<Planned> {
  if (options.data && options.quick)
    throw badInput("--quick does not go with --data. For the fit alone, use eprnet infer.");
  if (options.data) return planFromData(source, options, folderFor, observers);
  refuseWithoutData(options);
  const planner = new ModelPlanner("landscape", source, options, folderFor, observers);
  if (options.quick) checkFirstLook(planner, options);
  const model = await planner.model();
  const settings = { ...options, samples: planner.spelt(options.samples) };
  const stepsWith = (variant: Variant): ReturnType<typeof chooseSteps> =>
    chooseSteps(model, planner.choice, settings, variant);
  const sampling = chooseSteps(model, planner.choice, { ...settings, method: "network" });
  if (options.quick) return planner.finish(model, { steps: firstLookSteps(sampling, settings) });
  const steps = await cheapestSteps(planner, model, options, stepsWith, (chosen) =>
    lookAhead(planner, chosen, settings),
  );
  return planner.finish(model, { steps });
}
