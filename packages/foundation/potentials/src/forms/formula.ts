import { equationsOf, type Model, variableNames } from "@eprnet/dynamics";
import { gradientOf } from "@eprnet/expressions";
import { compileFormulas } from "@eprnet/kernels";
import type { Form, Json, Potential } from "../potential.ts";

/** The exact potential that a model states, if it does. Its minimum is wherever the formula puts it. */
export function exactPotential(model: Model): Potential | undefined {
  if (model.potential === undefined) return undefined;
  const representation = { form: "formula", settings: model as Json & Model, arrays: {} };
  return {
    variables: variableNames(model),
    noise: model.noise,
    method: "exact potential",
    representation,
    offset: 0,
  };
}

export default {
  name: "formula",
  compile({ settings }, variables) {
    const formula = equationsOf(settings as Json & Model).potential!;
    const value = compileFormulas([formula], variables);
    const gradient = compileFormulas(gradientOf(formula, variables), variables);
    return (points) => ({ value: value(points), gradient: gradient(points) });
  },
} satisfies Form;
