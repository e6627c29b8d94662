import {
  type Coordinates,
  type DerivedCoordinate,
  equationsOf,
  type Model,
  ModelError,
  variableNames,
  View,
} from "@eprnet/dynamics";
import { gradientOf, suggest, symbolsOf } from "@eprnet/expressions";
import { boundsOf, columnMoments, compileFormulas, dot, rowsOf, thinRows } from "@eprnet/kernels";
import { badInput } from "@eprnet/stage";
import { principalComponents } from "./components.ts";

/** What some principal components stand for, by their names. */
export type Formulas = Readonly<Record<string, Omit<DerivedCoordinate, "name" | "range">>>;

/** The rank of a name such as pc2, unless the model has a use for it. */
function componentRank({ parameters, definitions }: Model, name: string): number | undefined {
  const rank = /^pc([1-9]\d*)$/i.exec(name)?.[1];
  return rank && !Object.hasOwn({ ...parameters, ...definitions }, name) ? Number(rank) : undefined;
}

/** Refuses what is no variable, principal component or formula of the variables. Gives the names that are no variables. */
export function checkViewNames(model: Model, port: string, names: readonly string[]): string[] {
  const own = variableNames(model);
  const others = names.filter((name) => !own.includes(name));
  if (new Set(names).size < names.length) throw badInput(`"${port}" names a variable twice.`);
  for (const name of others) {
    const rank = componentRank(model, name);
    const count = model.variables.filter(({ walls }) => walls !== "periodic").length;
    if (rank && rank > count)
      throw badInput(`"${port}" names "${name}", but there are only ${count} principal components.`);
    try {
      if (rank || symbolsOf(equationsOf(model).resolve(name)).size > 0) continue;
      throw badInput(`"${port}" names "${name}", which does not change with the variables.`);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      throw badInput(
        /^[\p{L}\p{N}_]+$/u.test(name)
          ? `"${port}" names "${name}", which is no variable of the model.${suggest(name, own)}`
          : `"${port}" has the formula "${name}". ${error.message}`,
      );
    }
  }
  return others;
}

/** Gives back some points of a view, or refuses them if a formula had no value. */
export function requireValues({ variables }: View, points: Float64Array): Float64Array {
  const at = points.findIndex((value) => !Number.isFinite(value));
  if (at < 0) return points;
  throw badInput(
    `"${variables[at % variables.length].name}" has no finite value at some of the samples, so it cannot be a coordinate.`,
  );
}

/** Two coordinates of which one fixes the other have a density only on a curve. */
function requireIndependent(model: Model, view: View, states: Float64Array): void {
  const names = variableNames(model);
  const { deviation } = columnMoments(states, names.length);
  const slopes = view.formulas.flatMap((formula) => gradientOf(formula, names));
  const values = compileFormulas(slopes, names)(thinRows(states, names.length, 64));
  const parallel = rowsOf(values, slopes.length).every((row) => {
    const [a, b] = rowsOf(
      row.map((slope, at) => slope * deviation[at % names.length]),
      names.length,
    );
    return b && dot(a, b) ** 2 >= (1 - 1e-10) * dot(a, a) * dot(b, b);
  });
  if (parallel)
    throw badInput(
      `"${view.coordinates.variables.join('" and "')}" follow from each other. Name one of them, or another pair.`,
    );
}

/** The coordinates that some names mean, with principal components and ranges from some states. */
export function namedCoordinates(
  model: Model,
  names: readonly string[],
  states: Float64Array,
  known: Formulas = {},
): Coordinates {
  const others = checkViewNames(model, "variables", names);
  if (others.length === 0) return { variables: names };
  const components = others.some((name) => componentRank(model, name))
    ? principalComponents(model, states)
    : [];
  const unranged = others.map((name) => {
    const rank = componentRank(model, name);
    const meaning = rank && (Object.hasOwn(known, name) ? known[name] : components[rank - 1]);
    return { formula: name, ...meaning, name, range: [0, 1] as const };
  });
  const view = new View(model, { variables: names, derived: unranged });
  const { low, high } = boundsOf(requireValues(view, view.project(states)), names.length);
  requireIndependent(model, view, states);
  const derived = unranged.map((each) => {
    const at = names.indexOf(each.name);
    return { ...each, range: [low[at], high[at]] as const };
  });
  return { variables: names, derived };
}
