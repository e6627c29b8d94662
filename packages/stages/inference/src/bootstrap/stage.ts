import {
  badInput,
  compute,
  defaulted,
  defineStage,
  input,
  modelKind,
  optionalInput,
  Positive,
  potentialKind,
  requireSameSystem,
  requireSubsystem,
  scoreKind,
  seed,
} from "@eprnet/stage";
import { analysisKind } from "@eprnet/stage/kinds/analysis";
import { inferenceKind, uncertaintyKind } from "@eprnet/stage/kinds/inference";
import { seriesKind } from "@eprnet/stage/kinds/series";
import * as Schema from "effect/Schema";

export const bootstrap = defineStage({
  name: "bootstrap",
  description:
    "Simulates the resampled fits of an inferred model, for a band on its landscape and intervals on its findings.",
  parameters: Schema.Struct({
    effort: defaulted(
      Positive,
      1,
      "Multiplies the length of the simulations, whose own noise widens the intervals.",
    ),
    seed,
  }),
  inputs: {
    model: input(modelKind, "The inferred dynamics."),
    inference: input(inferenceKind, "Its resampled fits."),
    series: input(seriesKind, "The measurements, from which the simulations start."),
    potential: input(potentialKind, "The landscape that gets the band, in one or two variables."),
    analysis: input(analysisKind, "The findings that get intervals."),
    score: optionalInput(scoreKind, "The entropy production rate, whose bias is removed."),
  },
  outputs: { uncertainty: uncertaintyKind },
  threads: "many",
  run: ({ parameters, inputs }) =>
    compute(async (tools) => {
      const { model, inference, series, potential, analysis } = inputs;
      for (const [port, made] of Object.entries({ inference, series, analysis }))
        requireSameSystem(model, port, made);
      const view = requireSubsystem(model, "potential", potential);
      if (view.axes.length > 2)
        throw badInput(
          'A band needs a landscape of one or two variables. Wire a reduced one to "potential".',
        );
      const { uncertaintyOf } = await import("./intervals.ts");
      return { uncertainty: uncertaintyOf({ ...inputs, view }, parameters, tools) };
    }),
});
