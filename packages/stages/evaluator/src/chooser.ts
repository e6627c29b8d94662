import { SCORED_HEIGHT } from "@eprnet/potentials";
import { gridSettings } from "@eprnet/potentials/forms/grid";
import {
  badInput,
  compute,
  defaulted,
  defineStage,
  input,
  modelKind,
  Positive,
  potentialKind,
  requireSameSystem,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { referenceError } from "./reference-error.ts";

export const potentialChooser = defineStage({
  name: "potential-chooser",
  description: "Passes a potential on, or a grid solution in its place where that is measurably better.",
  parameters: Schema.Struct({
    tolerance: defaulted(Positive, 0.02, "The rRMSE up to which the potential is passed on."),
  }),
  inputs: {
    model: input(modelKind, "The dynamics, in one or two variables."),
    potential: input(potentialKind, "The potential to pass on if it is good."),
    grid: input(potentialKind, "The grid solver's potential."),
  },
  outputs: { potential: potentialKind },
  inLogarithms: true,
  run: ({ parameters: { tolerance }, inputs: { model, potential, grid } }) =>
    compute(() => {
      requireSameSystem(model, "potential", potential);
      requireSameSystem(model, "grid", grid);
      if (grid.representation.form !== "grid")
        throw badInput(`The input "grid" is the ${grid.method}. Wire a grid-solver step to it.`);
      const own = gridSettings(grid.representation).estimatedError;
      if (own >= 1) return { potential };
      const window = model.variables.map(({ range }) => range);
      const { rRMSE } = referenceError({
        potential,
        reference: grid,
        window,
        height: SCORED_HEIGHT,
        samples: new Float64Array(),
      }).error;
      // The potential's own error is at least its gap from the grid, less the grid's.
      if (rRMSE - own <= Math.max(tolerance, own)) return { potential };
      return {
        potential: { ...grid, samples: potential.samples, replaces: { method: potential.method, rRMSE } },
      };
    }),
});
