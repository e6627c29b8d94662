import {
  compute,
  defineStage,
  input,
  modelKind,
  optionalInput,
  potentialKind,
  reportKind,
  requireSubsystem,
  scoreKind,
} from "@eprnet/stage";
import { analysisKind } from "@eprnet/stage/kinds/analysis";
import { sensitivityKind } from "@eprnet/stage/kinds/sensitivity";
import * as Schema from "effect/Schema";
import { advised, landscapeEffort } from "../advice.ts";

export const sensitivityReporter = defineStage({
  name: "sensitivity-reporter",
  description: "Reports which parameters move the transitions and the probabilities most.",
  parameters: Schema.Struct({ landscapeEffort }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    analysis: input(analysisKind, "Its attractors and transitions."),
    sensitivity: input(sensitivityKind, "How each parameter moves them."),
    potential: optionalInput(potentialKind, "A landscape in one or two variables, on which to show them."),
    score: optionalInput(scoreKind, "That landscape's tests."),
  },
  outputs: { report: reportKind },
  readsUpstream: true,
  run: ({ parameters, inputs }) =>
    compute(async ({ upstream }) => {
      const { model, ...others } = inputs;
      for (const [port, made] of Object.entries(others)) if (made) requireSubsystem(model, port, made);
      // Loaded late, so that other commands do not pay for the page's script.
      const { reportOnSensitivity } = await import("./report.ts");
      return { report: reportOnSensitivity(inputs, advised(upstream, parameters.landscapeEffort)) };
    }),
});
