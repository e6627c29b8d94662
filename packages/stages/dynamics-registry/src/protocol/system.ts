import type { Equations } from "@eprnet/dynamics";
import { type Draft, draftEquations, freshName, namesOf, without } from "@eprnet/importers";

/** A draft in which all that changes is part of the state: its variables, then the parameters that events set, then time. */
export interface TimedSystem {
  readonly draft: Draft;
  readonly equations: Equations;
  readonly start: Float64Array;
  /** How many entries of the state are the model's own variables. */
  readonly variableCount: number;
  /** The name of time. */
  readonly time: string;
}

export function timedSystem(given: Draft): TimedSystem {
  const { parameters, protocol } = given;
  const taken = new Set(namesOf(given));
  const time = protocol?.time?.name ?? freshName("time", (name) => taken.has(name));
  const targets = protocol?.events.flatMap(({ assignments }) => assignments.map(([name]) => name)) ?? [];
  const switched = new Set(targets.filter((name) => Object.hasOwn(parameters, name)));
  const variables = [
    ...given.variables,
    ...[...switched].map((name) => ({ name, drift: "0", initial: parameters[name] })),
    { name: time, drift: "1", initial: 0 },
  ];
  const draft = {
    ...given,
    variables,
    parameters: without(parameters, switched.add(time)),
    diffusion: undefined,
  };
  const start = Float64Array.from(variables, ({ initial = 0 }) => initial);
  return { draft, equations: draftEquations(draft), start, variableCount: given.variables.length, time };
}
