import { isConstant, symbolsOf } from "@eprnet/expressions";
import {
  dependents,
  type Draft,
  draftEquations,
  following,
  listed,
  noted,
  without,
  withoutVariables,
} from "@eprnet/importers";

/** Takes out variables that nothing else needs, with the definitions that use them. */
export function withoutSinks(draft: Draft, names: readonly string[], note: string): Draft {
  const gone = dependents(draft.definitions, names);
  const rest = withoutVariables(draft, gone);
  // A formula may still name one where it has no effect, as in a product with zero.
  const kept = [...rest.variables.map(({ drift }) => drift), ...(rest.diffusion?.flat() ?? [])];
  const named = dependents(
    { ...draft.definitions, "": `0${kept.map((formula) => `+(${formula})`).join("")}` },
    names,
  );
  const values = draft.variables
    .filter(({ name }) => gone.has(name))
    .map(({ name, initial = 0 }) => [name, initial]);
  const leftOut = { ...draft.leftOut, ...Object.fromEntries([...gone.keys()].map((name) => [name, note])) };
  return noted(
    named.has("")
      ? { ...rest, leftOut, parameters: { ...draft.parameters, ...Object.fromEntries(values) } }
      : { ...rest, leftOut, definitions: without(draft.definitions, gone) },
    note,
  );
}

/** Takes out of the state what never changes, and what only piles up. Neither has a steady spread under noise. */
export function withoutIdle(start: Draft): Draft {
  let draft = start;
  for (;;) {
    const { drift, diffusion } = draftEquations(draft);
    const constants = draft.variables.filter((_, axis) =>
      [drift[axis], ...(diffusion?.[axis] ?? [])].every((formula) => isConstant(formula, 0)),
    );
    if (constants.length > 0) {
      const values = new Map(constants.map(({ name, initial = 0 }) => [name, initial]));
      const starts = constants.map(({ name, start: formula }) => [name, formula] as const);
      draft = noted(
        {
          ...withoutVariables(following(draft, "parameters", starts), values),
          parameters: { ...draft.parameters, ...Object.fromEntries(values) },
        },
        `Constant, and so removed from the state: ${listed([...values].map(([name, value]) => `${name} = ${value}`))}.`,
      );
      continue;
    }
    const uses = drift.map((formula, axis) => symbolsOf(formula, ...(diffusion?.[axis] ?? [])));
    const read = new Set(uses.flatMap((names) => [...names]));
    const sinks = draft.variables.map(({ name }) => name).filter((name) => !read.has(name));
    if (sinks.length === 0) return draft;
    draft = withoutSinks(
      draft,
      sinks,
      `Removed from the state, as sinks on which no rate depends: ${listed(sinks)}.`,
    );
  }
}
