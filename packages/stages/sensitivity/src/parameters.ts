import { equationsOf, isSingular, type Model } from "@eprnet/dynamics";
import { badInput, changesRates, requireParameter } from "@eprnet/stage";

/** Refuses a model whose transitions have no actions, and parameters that have no relative change to study. */
export function requireStudied(model: Model, parameters: readonly string[] | undefined): void {
  if (isSingular(equationsOf(model)))
    throw badInput(
      "The noise acts along only some directions, so transitions have no action to differentiate. Give every variable noise, or measure the passage times along one parameter with eprnet scan.",
    );
  if (Object.values(model.parameters).every((value) => value === 0) && !parameters)
    throw badInput(
      'The model has no parameter to vary. Name the numbers that you want to vary under "parameters".',
    );
  for (const name of parameters ?? []) {
    requireParameter(model, name);
    if (!changesRates(model, name))
      throw badInput(`No rate of this model depends on "${name}". Leave it out.`);
    if (model.parameters[name] === 0)
      throw badInput(
        `"${name}" is 0, so it has no relative change. Give it a small value with --set, or vary it with eprnet scan.`,
      );
  }
}
