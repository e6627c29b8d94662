import { compute, defaulted, defineStage, input, modelKind, seed } from "@eprnet/stage";
import { inferenceKind } from "@eprnet/stage/kinds/inference";
import { seriesKind } from "@eprnet/stage/kinds/series";
import * as Schema from "effect/Schema";

export const modelInference = defineStage({
  name: "model-inference",
  description:
    "Infers a drift and a noise from time series, as formulas, and tests whether the data support them.",
  parameters: Schema.Struct({
    replicates: defaulted(
      Schema.Int.check(Schema.isGreaterThanOrEqualTo(10)),
      40,
      "Fits to resampled blocks or tracks, from which the bootstrap stage takes its intervals.",
    ),
    seed,
  }),
  inputs: { series: input(seriesKind, "The measurements.") },
  outputs: { model: modelKind, inference: inferenceKind },
  threads: "many",
  run: ({ parameters, inputs: { series } }) =>
    // Loaded late, so that other commands do not pay for the linear algebra library.
    compute(async (tools) => (await import("./infer.ts")).infer(series, parameters, tools)),
});
