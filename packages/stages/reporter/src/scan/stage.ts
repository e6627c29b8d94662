import {
  compute,
  defineStage,
  gather,
  input,
  modelKind,
  optionalGather,
  potentialKind,
  reportKind,
  scoreKind,
} from "@eprnet/stage";
import { analysisKind } from "@eprnet/stage/kinds/analysis";
import { diagramKind } from "@eprnet/stage/kinds/diagram";
import * as Schema from "effect/Schema";
import { landscapeEffort } from "../advice.ts";

export const scanReporter = defineStage({
  name: "scan-reporter",
  description:
    "Reports a scan of one parameter: its bifurcation diagram, its landscapes, and what changes with it.",
  parameters: Schema.Struct({ landscapeEffort }),
  inputs: {
    diagram: input(diagramKind, "The bifurcations, and the attractors' names."),
    models: gather(modelKind, "The model at each value."),
    potentials: optionalGather(potentialKind, "Their landscapes, full or reduced."),
    reduced: optionalGather(potentialKind, "Reduced landscapes beside full ones."),
    scores: optionalGather(scoreKind, "The landscapes' tests and entropy production rates."),
    reducedScores: optionalGather(scoreKind, "The same for the reduced landscapes."),
    analyses: optionalGather(analysisKind, "Their probabilities, barriers and passage times."),
  },
  outputs: { report: reportKind },
  readsUpstream: true,
  run: ({ parameters, inputs }) =>
    compute(async ({ upstream }) => {
      // Loaded late, so that other commands do not pay for the page's script.
      const { reportOnScan } = await import("./report.ts");
      return { report: reportOnScan(inputs, upstream, parameters.landscapeEffort) };
    }),
});
