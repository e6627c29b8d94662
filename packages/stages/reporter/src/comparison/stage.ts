import {
  BadParameter,
  compute,
  defineStage,
  gather,
  jsonBytes,
  modelKind,
  optional,
  optionalGather,
  potentialKind,
  reportKind,
  scoreKind,
  serialise,
} from "@eprnet/stage";
import { tableOf, writeCsv, writeParquet } from "@eprnet/tables";
import * as Schema from "effect/Schema";
import { renderComparison } from "./html.ts";
import { chooseAxes, rowsOf } from "./rows.ts";
import { joinCells } from "./entries.ts";
import { folderOf, headlinesOf, summarise } from "./summary.ts";
import { cellTable, comparisonTable, fieldTable, learningTable } from "./tables.ts";
import { viewsOf } from "./views.ts";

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
    compute(() => {
      const entries = joinCells(models, potentials, scores);
      const axes = chooseAxes(entries, parameters);
      const rows = rowsOf(entries, axes);
      const summary = summarise(entries, rows, axes);
      const data = viewsOf(rows, axes);
      const tables = {
        comparison: comparisonTable(summary.table, axes),
        cells: cellTable(entries, axes),
        learning: learningTable(entries, axes),
        landscapes: fieldTable(data.galleries, "landscape"),
        errors: fieldTable(data.galleries, "error"),
      };
      const files = new Map<string, Uint8Array>([
        ["report.html", Buffer.from(renderComparison(summary, data))],
        ["summary.json", jsonBytes(summary)],
        ["comparison.csv", Buffer.from(writeCsv(tables.comparison))],
      ]);
      for (const [table, columns] of Object.entries(tables)) {
        if (columns[0][1].length > 0)
          files.set(
            `tables/${table}.parquet`,
            writeParquet(tableOf(columns), JSON.stringify({ table, version: 1 })),
          );
      }
      entries.forEach((entry, index) => {
        if (!entry.potential) return;
        for (const [name, bytes] of serialise(potentialKind, { ...entry.potential, snapshots: undefined }))
          files.set(`${folderOf(entry, index)}/${name}`, bytes);
      });
      return { report: { headlines: headlinesOf(summary), files } };
    }),
});
