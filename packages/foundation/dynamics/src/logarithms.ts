import type { Model, Variable } from "./model.ts";

export const logarithmicNames = ({ variables }: Pick<Model, "variables">): string[] =>
  variables.filter(({ scale }) => scale === "log").map(({ name }) => name);

export const logarithmOf = (value: number, knee?: number): number =>
  knee ? Math.log1p(value / knee) : Math.log(value);

export const valueOfLogarithm = (logarithm: number, knee?: number): number =>
  knee ? knee * Math.expm1(logarithm) : Math.exp(logarithm);

/** The knee of each of some variables that has one, if any has. */
export function kneesOf(
  variables: ReadonlyArray<Pick<Variable, "name" | "knee">>,
): Record<string, number> | undefined {
  const knees = variables.flatMap(({ name, knee }) => (knee ? [[name, knee] as const] : []));
  return knees.length > 0 ? Object.fromEntries(knees) : undefined;
}

function inLogarithm(variable: Variable): Variable {
  const { scale, knee, isLogarithm, range, initial } = variable;
  if (scale !== "log" || isLogarithm) return variable;
  return {
    ...variable,
    isLogarithm: true,
    range: [logarithmOf(range[0], knee), logarithmOf(range[1], knee)],
    initial: initial === undefined || !(initial || knee) ? undefined : logarithmOf(initial, knee),
  };
}

/** The same model with ln x as the coordinate of each logarithmic x. Its formulas stay as they are; `equationsOf` rewrites them. */
export const inLogarithms = (model: Model): Model =>
  logarithmicNames(model).length > 0 ? { ...model, variables: model.variables.map(inLogarithm) } : model;

/** Some points with `change` applied to the columns that bear one of some `names`. */
export function changeColumns(
  { variables, points }: { readonly variables: readonly string[]; readonly points: Float64Array },
  names: readonly string[],
  change: (value: number, name: string) => number,
): Float64Array {
  const axes = [...variables.keys()].filter((axis) => names.includes(variables[axis]));
  if (axes.length === 0) return points;
  const changed = points.slice();
  for (let start = 0; start < points.length; start += variables.length)
    for (let at = 0; at < axes.length; at++)
      changed[start + axes[at]] = change(points[start + axes[at]], variables[axes[at]]);
  return changed;
}

/** Some named points with each of a model's logarithmic variables taken into its logarithm, or back. */
export function rescaled(
  model: Pick<Model, "variables">,
  set: Parameters<typeof changeColumns>[0],
  direction: "into" | "back",
): Float64Array {
  const knees = new Map(model.variables.map(({ name, knee }) => [name, knee]));
  const change = direction === "into" ? logarithmOf : valueOfLogarithm;
  return changeColumns(set, logarithmicNames(model), (value, name) => change(value, knees.get(name)));
}
