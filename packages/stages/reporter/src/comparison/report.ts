import { jsonBytes, potentialKind, type Report, serialise } from "@eprnet/stage";
import { tableOf, writeCsv, writeParquet } from "@eprnet/tables";
import type { Entry } from "./entries.ts";
import { renderComparison } from "./html.ts";
import { chooseAxes, rowsOf } from "./rows.ts";
import { folderOf, headlinesOf, summarise } from "./summary.ts";
import { cellTable, comparisonTable, fieldTable, learningTable } from "./tables.ts";
import { viewsOf } from "./views.ts";

export function reportOnComparison(
  entries: readonly Entry[],
  parameters: Parameters<typeof chooseAxes>[1],
): Report {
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
  return { headlines: headlinesOf(summary), files };
}
