import { type Model, withParameter } from "@eprnet/dynamics";
import { type Draft, listed } from "@eprnet/importers";
import { BadInput, badInput, BadParameter, changesRates } from "@eprnet/stage";
import type { ModelChoice } from "./choice.ts";
import { reduce } from "./complete/reduce.ts";
import { readDraft } from "./load.ts";
import { holdProtocol } from "./protocol/hold.ts";

/** What the file gives at another value, as far as its variables and parameters go. Undefined if it gives nothing to compare. */
function readAt(choice: ModelChoice, parameter: string, value: number): Draft | undefined {
  const isFrozen = Object.hasOwn(choice.freeze ?? {}, parameter);
  const key = isFrozen ? "freeze" : "parameters";
  try {
    const draft = readDraft({ ...choice, [key]: { ...choice[key], [parameter]: value } });
    // A network's thresholds follow its other parameters as it is read, and are meant to stay in a scan.
    if (draft.kinetics || draft.variables.every(({ range }) => range)) return undefined;
    return reduce(holdProtocol(draft, choice.model, choice.atTime).draft, choice.model).draft;
  } catch (error) {
    if (error instanceof BadInput || error instanceof BadParameter) return undefined;
    throw error;
  }
}

/** Refuses a parameter whose other values make the file another model than the finished one with those values. */
export function requireSameImport(
  choice: ModelChoice,
  model: Model,
  parameter: string,
  values: readonly number[],
): void {
  for (const value of values) {
    const read = readAt(choice, parameter, value);
    if (!read) continue;
    const [own, file] = [`${parameter} = ${model.parameters[parameter]}`, choice.model];
    if (read.variables.length > model.variables.length)
      throw badInput(
        `At ${own} the model has ${model.variables.length} variables that move, but at ${value} it has ${read.variables.length}. A scan keeps those that it starts with, so add --set ${parameter}=${value}.`,
        { file },
      );
    const moved = Object.entries(withParameter(model, parameter, value).parameters).flatMap(([name, held]) =>
      name !== parameter &&
      Math.abs(read.parameters[name] - held) > 1e-6 * Math.abs(held) &&
      changesRates(model, name)
        ? name
        : [],
    );
    if (moved.length > 0)
      throw badInput(
        `Through the file's protocol, "${parameter}" also sets ${listed(moved)}, which a scan would leave as at ${own}. Scan ${moved[0]} itself, or hold it with --freeze ${moved[0]}=value, or add --ignore-events.`,
        { file },
      );
  }
}
