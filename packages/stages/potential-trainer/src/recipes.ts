import { parameterCount } from "@eprnet/network";
import { decodeInput, type Warning } from "@eprnet/stage";
import { policyFor } from "./dimension.ts";
import { PAPER_SETTINGS, TrainerParameters } from "./parameters.ts";

export type Recipe = "paper" | "reduced" | "gauss-newton" | "large";

/** Past this, one Gauss-Newton iteration costs as much as a hundred steps of Adam. */
const MOST_GAUSS_NEWTON_PARAMETERS = 2000;

export function parametersOf(dimension: number, hidden: readonly number[]): number {
  const centre = Array.from({ length: dimension }, () => 0);
  return parameterCount({
    centre,
    scale: centre,
    squares: policyFor(dimension).squares,
    hidden,
    outputScale: 1,
  });
}

const suitsGaussNewton = (dimension: number, hidden: readonly number[]): boolean =>
  parametersOf(dimension, hidden) <= MOST_GAUSS_NEWTON_PARAMETERS;

/** The networks that Gauss-Newton may go through, of which it always may use the first two. */
export const sizesFor = (
  { hidden }: TrainerParameters,
  dimension: number,
): ReadonlyArray<readonly number[]> =>
  hidden
    ? [hidden]
    : policyFor(dimension).sizes.filter((widths, at) => at < 2 || suitsGaussNewton(dimension, widths));

export function recipeFor(settings: TrainerParameters, dimension: number, reduces: boolean): Recipe {
  if (settings.optimizer === "adam") return "paper";
  if (reduces) return "reduced";
  const suited = suitsGaussNewton(dimension, sizesFor(settings, dimension).at(-1)!);
  return suited || settings.optimizer === "gauss-newton" ? "gauss-newton" : "large";
}

type Setting = keyof TrainerParameters;

const READ_BY_ALL: readonly Setting[] = ["optimizer", "hidden", "seed"];

const RECIPES: Readonly<Record<Recipe, { readonly name: string; readonly reads: readonly Setting[] }>> = {
  paper: { name: "the paper's recipe", reads: [...PAPER_SETTINGS, "snapshots"] },
  reduced: { name: "the recipe for a reduced potential", reads: ["iterations", "densityWeight"] },
  "gauss-newton": {
    name: "Gauss-Newton on a full potential",
    reads: ["iterations", "snapshots", "driftFeatures"],
  },
  large: { name: "the scaled Adam of a large network", reads: ["iterations", "snapshots"] },
};

/** The settings that differ from their defaults. */
export function givenIn(settings: TrainerParameters): Setting[] {
  const defaults = decodeInput(TrainerParameters, {}, () => ({}));
  return (Object.keys(settings) as Setting[]).filter((key) => settings[key] !== defaults[key]);
}

/** A warning for each setting that was given, and that a recipe does not read. */
export function ignoredSettings(settings: TrainerParameters, recipe: Recipe): Warning[] {
  const { name, reads } = RECIPES[recipe];
  const unweighed = { enhanced: undefined, epr: "hjbWeight", hjb: "eprWeight" }[settings.loss];
  return givenIn(settings)
    .filter((key) => key === unweighed || ![...READ_BY_ALL, ...reads].includes(key))
    .map((key) => ({
      code: "ignored-setting",
      message: `The trainer's "${key}" has no effect on ${key === unweighed ? `the loss "${settings.loss}"` : name}. Leave it out.`,
    }));
}
