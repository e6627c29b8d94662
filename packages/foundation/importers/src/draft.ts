import { type Equations, equationsOf, type Interval, type Model, type Variable } from "@eprnet/dynamics";
import { parseFormula, printFormula, symbol, symbolsOf } from "@eprnet/expressions";
import type { Warning } from "@eprnet/stage";
import type { Protocol } from "./protocol.ts";

export interface DraftVariable
  extends Omit<Variable, "range" | "walls">, Partial<Pick<Variable, "range" | "walls">> {
  /** The file says that this is an amount or a concentration. */
  readonly species?: boolean;
  /** Its starting value as a formula of parameters, where the file gives it so. */
  readonly start?: string;
  /** For a concentration, the size of its compartment. */
  readonly size?: string;
  /** Values that it is known to take, where its starting value does not show them. */
  readonly span?: Interval;
}

export interface Reaction {
  /** The definition that holds its rate. */
  readonly name: string;
  readonly reversible: boolean;
  /** How far one unit of the reaction moves each variable. */
  readonly changes: Readonly<Record<string, string>>;
}

/** A model as its file gives it, which may lack ranges and noise. Plain JSON. */
export interface Draft extends Omit<Model, "variables" | "noise"> {
  readonly variables: readonly DraftVariable[];
  readonly noise?: number;
  readonly reactions?: readonly Reaction[];
  readonly protocol?: Protocol;
  /** The rate law of a network file. */
  readonly kinetics?: "additive" | "multiplied";
  /** Formulas for outputs whose names mean something else, or nothing, in the model. */
  readonly columns?: Readonly<Record<string, string>>;
  /** Names in the file that the model leaves out, each with the reason. */
  readonly leftOut?: Readonly<Record<string, string>>;
  readonly ignoresCase?: boolean;
  readonly warnings?: readonly Warning[];
}

export const quoted = (name: string): string => printFormula(symbol(name));

/** Names for a sentence. */
export function listed(names: readonly string[], most = 12): string {
  if (names.length > most) return `${names.slice(0, most).join(", ")} and ${names.length - most} more`;
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names.join();
}

export const noted = (draft: Draft, ...notes: readonly string[]): Draft => ({
  ...draft,
  notes: [...(draft.notes ?? []), ...notes],
});

export const warned = (draft: Draft, code: string, message: string): Draft => ({
  ...draft,
  warnings: [...(draft.warnings ?? []), { code, message }],
});

/** Records the formulas behind some numbers, for when a parameter is varied. */
export function following(
  draft: Draft,
  kind: keyof NonNullable<Model["follows"]>,
  formulas: ReadonlyArray<readonly [name: string, formula: string | undefined]>,
): Draft {
  const known = formulas.filter(([, formula]) => formula !== undefined);
  if (known.length === 0) return draft;
  const { follows } = draft;
  return { ...draft, follows: { ...follows, [kind]: { ...follows?.[kind], ...Object.fromEntries(known) } } };
}

export const namesOf = (draft: Draft): string[] => [
  ...draft.variables.map(({ name }) => name),
  ...Object.keys(draft.parameters),
  ...Object.keys(draft.definitions),
];

/** The file's spelling of a name that the user typed. */
export function spelling(draft: Draft, typed: string, names: Iterable<string>): string {
  return (
    (draft.ignoresCase && [...names].find((name) => name.toLowerCase() === typed.toLowerCase())) || typed
  );
}

export function freshName(wanted: string, taken: (name: string) => boolean): string {
  let name = wanted;
  for (let count = 2; taken(name); count++) name = `${wanted}_${count}`;
  return name;
}

export const without = <Value>(
  record: Readonly<Record<string, Value>>,
  names: { has(name: string): boolean },
): Record<string, Value> => Object.fromEntries(Object.entries(record).filter(([name]) => !names.has(name)));

/** Takes variables out of the state. What their names then mean is for the caller to say. */
export function withoutVariables(draft: Draft, names: { has(name: string): boolean }): Draft {
  return {
    ...draft,
    variables: draft.variables.filter(({ name }) => !names.has(name)),
    diffusion: draft.diffusion?.filter((_, axis) => !names.has(draft.variables[axis].name)),
  };
}

/** `sources` and the definitions that use them, directly or not, each with the source that it leads to. */
export function dependents(
  definitions: Draft["definitions"],
  sources: Iterable<string>,
): Map<string, string> {
  const reached = new Map([...sources].map((name) => [name, name]));
  if (reached.size === 0) return reached;
  const users = new Map<string, string[]>();
  for (const [name, formula] of Object.entries(definitions)) {
    for (const used of symbolsOf(parseFormula(formula))) {
      if (!users.has(used)) users.set(used, []);
      users.get(used)!.push(name);
    }
  }
  for (const [name, source] of reached) {
    for (const user of users.get(name) ?? []) if (!reached.has(user)) reached.set(user, source);
  }
  return reached;
}

/** The model of a finished draft. An unfinished one gets unit ranges and noise, which its drift never reads. */
export function modelOf(draft: Draft): Model {
  const {
    name,
    description,
    parameters,
    definitions,
    noise = 1,
    diffusion,
    calculus,
    potential,
    notes,
    follows,
    species,
  } = draft;
  const variables = draft.variables.map(
    ({ name, range, walls = "none", scale, knee, isLogarithm, drift, initial }): Variable => ({
      name,
      range: range ?? [0, 1],
      walls,
      scale,
      knee,
      isLogarithm,
      drift,
      initial,
    }),
  );
  return {
    name,
    description,
    parameters,
    definitions,
    variables,
    noise,
    diffusion,
    calculus,
    potential,
    notes,
    follows,
    species,
  };
}

export const draftEquations = (draft: Draft): Equations => equationsOf(modelOf(draft));
