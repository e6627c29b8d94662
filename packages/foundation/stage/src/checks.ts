import { type Model, type SampleSet, variableNames } from "@eprnet/dynamics";
import { suggest } from "@eprnet/expressions";
import { type StepTools, warningWithFix } from "./context.ts";
import { badInput, StepFailed } from "./errors.ts";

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

/** The positions of an input's variables among the model's. Refuses one that was made from another model. */
export function requireSubsystem(
  model: Model,
  port: string,
  made: { readonly variables: readonly string[]; readonly noise?: number },
): number[] {
  const names = variableNames(model);
  const stray = made.variables.find((name) => !names.includes(name));
  if (stray !== undefined)
    throw badInput(`"${port}" names "${stray}", which is no variable of the model.${suggest(stray, names)}`);
  if (new Set(made.variables).size < made.variables.length)
    throw badInput(`"${port}" names a variable twice.`);
  requireSameSystem(model, port, { ...made, variables: names });
  return made.variables.map((name) => names.indexOf(name));
}
