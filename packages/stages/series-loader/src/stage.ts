import { parse } from "node:path";
import { compute, defineStage, optional, pinFile, Positive, readPinnedFile, required } from "@eprnet/stage";
import { seriesKind } from "@eprnet/stage/kinds/series";
import * as Schema from "effect/Schema";
import { readSeries } from "./read-series.ts";

export const seriesLoader = defineStage({
  name: "series-loader",
  description: "Loads measured time series from a CSV or Parquet file.",
  parameters: Schema.Struct({
    file: required(Schema.String, "A table of frames, or of one track a row, relative to the workflow file."),
    columns: optional(
      Schema.NonEmptyArray(Schema.String),
      "The variables: columns by name or number, or formulas of them such as c=-ln(Ca). When absent, every column of numbers but the time and the track.",
    ),
    time: optional(Schema.String, "The column of times or dates; found by its name when absent."),
    timeStep: optional(Positive, "The interval between frames, where no column gives times."),
    track: optional(
      Schema.String,
      'The column that tells tracks apart, or "rows" if each row is one; found by its name when absent.',
    ),
  }),
  inputs: {},
  outputs: { series: seriesKind },
  prepare: ({ file }, { directory }) => pinFile(directory, file),
  run: ({ parameters, prepared }) =>
    compute(({ warn }) => ({
      series: {
        name: parse(prepared.file).name,
        ...readPinnedFile(prepared, (bytes) => readSeries(bytes, parameters, warn)),
      },
    })),
});
