import { type Model, type SampleSet, reflectInside, turnsIn, variableNames, wallsOf } from "@eprnet/dynamics";
import { suggest } from "@eprnet/expressions";
import {
  badInput,
  compute,
  defaulted,
  defineStage,
  input,
  modelKind,
  optional,
  pinFile,
  readPinnedFile,
  required,
  samplesKind,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { readSamples } from "./read-samples.ts";
import { checkSteadiness } from "./steadiness.ts";

function refuseBeyondWalls({ variables }: Model, { points }: SampleSet, file: string): void {
  variables.forEach((variable, axis) => {
    // Single precision can round a value on a wall to just beyond it.
    const [[low, high], slack] = [wallsOf(variable), 1e-6 * (variable.range[1] - variable.range[0])];
    for (let at = axis; at < points.length; at += variables.length) {
      if (points[at] >= low - slack && points[at] <= high + slack) continue;
      throw badInput(
        `Sample ${(at - axis) / variables.length + 1} has ${variable.name} = ${points[at]}, beyond the model's wall at ${points[at] < low ? low : high}. ` +
          "If the samples were made without that wall, take it out of the model file.",
        { file },
      );
    }
  });
}

function refuseNonPositive({ variables }: Model, { points }: SampleSet, file: string): void {
  const at = points.findIndex(
    (value, index) =>
      variables[index % variables.length].scale === "log" &&
      !(value + (variables[index % variables.length].knee ?? 0) > 0),
  );
  if (at < 0) return;
  throw badInput(
    `Sample ${Math.floor(at / variables.length) + 1} has ${variables[at % variables.length].name} = ${points[at]}, which has no logarithm. ` +
      "If the samples were made with additive noise, give that --noise, or --log none.",
    { file },
  );
}

export const sampleLoader = defineStage({
  name: "sample-loader",
  description: "Loads samples of the steady state from a CSV or Parquet file, in place of the sampler.",
  parameters: Schema.Struct({
    file: required(Schema.String, "A table with a column for each variable, relative to the workflow file."),
    columns: defaulted(
      Schema.Record(Schema.String, Schema.String),
      {},
      "The column of each variable whose name it does not bear.",
    ),
    trajectory: optional(
      Schema.String,
      'The column that says which run a row is from; "trajectory" if there is one.',
    ),
  }),
  inputs: { model: input(modelKind, "The dynamics whose steady state the samples follow.") },
  outputs: { samples: samplesKind },
  threads: "none",
  prepare: ({ file }, { directory }) => pinFile(directory, file),
  run: ({ parameters, inputs: { model }, prepared }) =>
    compute(({ warn }) => {
      const names = variableNames(model);
      const stranger = Object.keys(parameters.columns).find((name) => !names.includes(name));
      if (stranger !== undefined)
        throw badInput(
          `"columns" names "${stranger}", which is no variable of the model.${suggest(stranger, names)}`,
        );
      const { file } = prepared;
      const samples = readPinnedFile(prepared, (bytes) => readSamples(bytes, model, parameters));
      refuseBeyondWalls(model, samples, file);
      refuseNonPositive(model, samples, file);
      if (turnsIn(model.variables)) reflectInside(model.variables, samples.points);
      const doubt = checkSteadiness(model, samples);
      if (doubt) warn(doubt);
      return { samples };
    }),
});
