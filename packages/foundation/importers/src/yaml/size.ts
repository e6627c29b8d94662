import { type Model, ModelError } from "@eprnet/dynamics";
import { LIMITS, TOO_MANY_NAMES } from "../limits.ts";

const KEY = /(^ *|[{,] *)("[^"\n]{0,200}"|'[^'\n]{0,200}'|[^\s"'{},:#]{1,200}) *:/gm;

/** A quick look before parsing, which leaves room for the keys within each variable. */
export const hasTooManyKeys = (text: string): boolean =>
  (text.match(KEY)?.length ?? 0) > LIMITS.names + 8 * LIMITS.variables;

const TERM = /`[^`]*`|[\d.]+(?:e[-+]?\d+)?|[\p{L}_][\p{L}\p{M}\p{N}_]*|[-+*/^<>=!&|?]+/giu;

export function checkSize({ variables, parameters, definitions, diffusion = [] }: Model): void {
  if (variables.length > LIMITS.variables)
    throw new ModelError(`The model has more than ${LIMITS.variables} variables, which is the limit.`, [
      "variables",
    ]);
  if (variables.length + Object.keys(parameters).length + Object.keys(definitions).length > LIMITS.names)
    throw new ModelError(TOO_MANY_NAMES, ["parameters"]);
  const formulas = [
    ...variables.map(({ drift }) => drift),
    ...Object.values(definitions),
    ...diffusion.flat().filter((entry) => entry !== "0"),
  ];
  if (formulas.reduce((count, formula) => count + (formula.match(TERM)?.length ?? 0), 0) > LIMITS.terms)
    throw new ModelError(`The formulas pass the limit of ${LIMITS.terms} terms.`, ["variables"]);
}
