import { existsSync } from "node:fs";
import { isAbsolute, join } from "node:path";
import { withSearch } from "@eprnet/attractors";
import type { Model } from "@eprnet/dynamics";
import { suggest } from "@eprnet/expressions";
import {
  applyChanges,
  type Draft,
  modelOf,
  readLimited,
  readModelFile,
  readSource,
  type Source,
} from "@eprnet/importers";
import { badInput, BadParameter, type Warning } from "@eprnet/stage";
import builtIn from "embed:texts:./models";
import type { ModelChoice } from "./choice.ts";
import { complete } from "./complete/complete.ts";

export const builtInNames = (): string[] => [...builtIn.keys()];

/** Reads a model and applies the user's changes to it, which is quick. Throws BadParameter or BadInput. */
export function readDraft(choice: ModelChoice, directory = "."): Draft {
  const { model: name, noise, volume } = choice;
  if (noise !== undefined && volume !== undefined)
    throw new BadParameter({
      path: ["volume"],
      message: "The volume sets the noise, so give one or the other.",
    });

  function change(source: Source): Draft {
    if (volume !== undefined && !source.draft.reactions?.length) {
      const message = "Chemical Langevin noise needs reactions, as in an SBML file, and this model has none.";
      throw new BadParameter({ path: ["volume"], message });
    }
    return applyChanges(source, choice);
  }

  const text = builtIn.get(name);
  if (text !== undefined) return change(readModelFile(`${name}.yaml`, text, name));
  const file = isAbsolute(name) ? name : join(directory, name);
  if (!existsSync(file)) {
    const hint = /[./\\]/.test(name) ? "" : suggest(name, builtIn.keys());
    throw new BadParameter({
      path: ["model"],
      message: `"${name}" is not a built-in model, and there is no file ${file}.${hint}`,
    });
  }
  return readLimited(file, (bytes) => change(readSource(file, bytes)));
}

export interface Imported {
  readonly model: Model;
  readonly warnings: readonly Warning[];
}

/** Finds whatever a draft lacks, which for an imported model means exploring its dynamics. */
export function finishDraft(draft: Draft, choice: ModelChoice): Imported {
  const { draft: finished, search } = complete(draft, choice, "landscape");
  const model = modelOf(finished);
  return { model: search ? withSearch(model, search) : model, warnings: finished.warnings ?? [] };
}

/** Runs work outside a workflow, where a wrong parameter has no line to point at and is simply bad input. */
export function standingAlone<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof BadParameter ? badInput(error.message) : error;
  }
}

/** The model that the stage would give, with its warnings. Throws BadInput. */
export const importModel = (choice: ModelChoice, directory = "."): Imported =>
  standingAlone(() => finishDraft(readDraft(choice, directory), choice));

export const loadModel = (choice: ModelChoice, directory = "."): Model =>
  importModel(choice, directory).model;

/** A model's name, with none of the work of finishing it. Throws BadInput. */
export const nameOfModel = (choice: ModelChoice): string => standingAlone(() => readDraft(choice)).name;
