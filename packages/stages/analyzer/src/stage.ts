import {
  compute,
  Count,
  defaulted,
  defineStage,
  forceKind,
  input,
  modelKind,
  NonNegative,
  optionalInput,
  potentialKind,
  requireSameSystem,
  requireSubsystem,
  samplesKind,
  scoreKind,
  seed,
  weightedKind,
} from "@eprnet/stage";
import { analysisKind } from "@eprnet/stage/kinds/analysis";
import * as Schema from "effect/Schema";

export const analyzer = defineStage({
  name: "analyzer",
  description:
    "Finds attractors, saddles, barriers, transition paths, passage times and the probability flux.",
  parameters: Schema.Struct({
    maxAttractors: defaulted(
      Count,
      6,
      "Transitions are found between this many of the most probable attractors.",
    ),
    passageSteps: defaulted(
      NonNegative,
      3e7,
      "Where `weighted` is not wired, a weighted ensemble measures the rates here, in about this many steps for each well. 0 gives asymptotic times.",
    ),
    seed,
  }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: input(samplesKind, "Samples of the steady state, from which the searches start."),
    potential: input(potentialKind, "The landscape, full or reduced."),
    reduced: optionalInput(potentialKind, "A reduced landscape beside a full one."),
    force: optionalInput(forceKind, "A projected force, whose limit sets are found."),
    weighted: optionalInput(weightedKind, "Gives the probabilities and the passage times."),
    score: optionalInput(
      scoreKind,
      "The potential's tests. One that failed them gives no wells, barriers or heights.",
    ),
    reducedScore: optionalInput(
      scoreKind,
      "The reduced landscape's tests, which give its barriers their errors.",
    ),
  },
  outputs: { analysis: analysisKind },
  inLogarithms: true,
  threads: "many",
  run: ({ parameters, inputs }) =>
    compute(async (tools) => {
      const { model, samples, potential, reduced, force, weighted } = inputs;
      if (weighted) requireSameSystem(model, "weighted", weighted);
      requireSameSystem(model, "samples", samples);
      for (const [port, made] of Object.entries({ potential, reduced, force }))
        if (made) requireSubsystem(model, port, made);
      // Loaded late, so that other commands do not pay for the linear algebra library.
      const { analyse } = await import("./analyse.ts");
      return { analysis: analyse(inputs, parameters, tools) };
    }),
});
