import {
  BadParameter,
  compute,
  defineStage,
  gather,
  modelKind,
  optional,
  optionalGather,
  potentialKind,
  reportKind,
  scoreKind,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { joinCells } from "./entries.ts";

export const comparisonReporter = defineStage({
  name: "comparison-reporter",
  description:
    "Compares the cells of a matrix in one report: methods side by side, or a sweep of a parameter.",
  parameters: Schema.Struct({
    methods: optional(
      Schema.Array(Schema.String),
      'The axes along which to compare; "method" when absent. Axes that are neither these nor repeats tell systems apart.',
    ),
    repeats: optional(Schema.Array(Schema.String), 'The axes over which to average; "seed" when absent.'),
  }),
  inputs: {
    models: gather(modelKind, "The dynamics."),
    potentials: gather(potentialKind, "The landscapes to compare."),
    scores: optionalGather(scoreKind, "Their errors and entropy production rates."),
  },
  outputs: { report: reportKind },
  prepare({ methods, repeats }): undefined {
    const both = repeats?.find((axis) => methods?.includes(axis));
    if (both !== undefined)
      throw new BadParameter({ path: ["repeats"], message: `"${both}" is also among the "methods".` });
  },
  run: ({ parameters, inputs: { models, potentials, scores = [] } }) =>
    compute(async () => {
      const { reportOnComparison } = await import("./report.ts");
      return { report: reportOnComparison(joinCells(models, potentials, scores), parameters) };
    }),
});
