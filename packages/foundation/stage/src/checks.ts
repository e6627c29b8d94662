import {
  type Coordinates,
  equationsOf,
  equationsVarying,
  type Model,
  type SampleSet,
  unreachedByNoise,
  variableNames,
  View,
} from "@eprnet/dynamics";
import { suggest, symbolsOf } from "@eprnet/expressions";
import { type StepTools, warningWithFix } from "./context.ts";
import { badInput, StepFailed } from "./errors.ts";

const MOST_LISTED = 20;

/** Refuses an input that was made from another model than the one wired beside it. */
export function requireSameSystem(
  model: Model,
  port: string,
  made: { readonly variables: readonly string[]; readonly noise?: number },
): void {
  const names = variableNames(model);
  if (JSON.stringify(names) !== JSON.stringify(made.variables)) {
    throw badInput(
      `The input "${port}" has the variables ${made.variables.join(", ")}, but the model has ${names.join(", ")}.`,
    );
  }
  if (made.noise !== undefined && made.noise !== model.noise) {
    throw badInput(
      `The input "${port}" was made at D = ${made.noise}, but the model has D = ${model.noise}.`,
    );
  }
}

/** Warns of trajectories that blew up, and fails the step when all did. */
export function reportLosses({ simulation, noise }: SampleSet, warn: StepTools["warn"]): void {
  if (!simulation || simulation.lost === 0) return;
  const { lost, started, timeStep } = simulation;
  const advice =
    `Set a timeStep below ${timeStep.toPrecision(3)}, or narrow the ranges or add walls, ` +
    "so that trajectories stay where the drift is defined and pulls inward.";
  if (lost === started)
    throw new StepFailed({ message: `All ${started} trajectories blew up at D = ${noise}. ${advice}` });
  const share = ((100 * lost) / started).toPrecision(2);
  warn(
    warningWithFix(
      "lost-trajectories",
      `${lost} of ${started} trajectories (${share}%) blew up at D = ${noise} and are left out, which may bias the samples.`,
      advice,
    ),
  );
}

/** An input's coordinates, as a view of the model. Refuses one that was made from another model. */
export function requireSubsystem(
  model: Model,
  port: string,
  made: Coordinates & { readonly noise?: number },
): View {
  const names = variableNames(model);
  const stray = made.variables.find(
    (name) => !names.includes(name) && !made.derived?.some((each) => each.name === name),
  );
  if (stray !== undefined)
    throw badInput(`"${port}" names "${stray}", which is no variable of the model.${suggest(stray, names)}`);
  if (new Set(made.variables).size < made.variables.length)
    throw badInput(`"${port}" names a variable twice.`);
  requireSameSystem(model, port, { ...made, variables: names });
  return new View(model, made);
}

/** Whether a parameter changes a rate or the noise, itself or through others. */
export function changesRates(model: Model, parameter: string): boolean {
  const { drift, diffusion = [] } = equationsVarying(model, parameter);
  return symbolsOf(...drift, ...diffusion.flat()).has(parameter);
}

/** Refuses a name that is no parameter, and says how to vary it where there is a way. */
export function requireParameter(model: Model, name: string): void {
  const names = Object.keys(model.parameters);
  if (names.includes(name)) return;
  if (variableNames(model).includes(name))
    throw badInput(
      `"${name}" is a variable. To vary it as a parameter, first hold it with --freeze ${name}=value.`,
    );
  if (Object.hasOwn(model.definitions, name))
    throw badInput(
      `"${name}" is a formula. To vary it as a parameter, first hold it with --freeze ${name}=value.`,
    );
  const listed =
    names.length > MOST_LISTED ? `${names.slice(0, MOST_LISTED).join(", ")}, …` : names.join(", ");
  throw badInput(
    names.length === 0
      ? `The model has no parameter "${name}", nor any other. Name the numbers that you want to vary under "parameters".`
      : `The model has no parameter "${name}".${suggest(name, names)} It has ${listed}.`,
  );
}

/** Refuses a model whose steady state has no density, and so no landscape. */
export function requireSpreadingNoise(model: Model, file?: string): void {
  const names = unreachedByNoise(equationsOf(model));
  if (names.length === 0) return;
  const what = names.length > 1 ? `some combination of ${names.join(", ")}` : names[0];
  throw badInput(
    `The noise is singular, and never spreads to ${what}, so the steady state has no density. Give ${names.at(-1)} noise of its own, or hold it with --freeze.`,
    { file },
  );
}
