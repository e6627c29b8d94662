import Papa from "papaparse";
import { distinctNames, type NamedColumn } from "./table.ts";

const ROWS_IN_A_PIECE = 10_000;

/** CSV in which text that a spreadsheet would run as a formula gets a leading apostrophe. NaN is written as `missing`. */
export function* csvPieces(columns: readonly NamedColumn[], missing = ""): Generator<string> {
  const written = (rows: unknown[][]): string =>
    `${Papa.unparse(rows, { newline: "\n", escapeFormulae: /^[=+\-@\t\r]/ })}\n`;
  yield written([distinctNames(columns)]);
  const count = columns[0]?.[1].length ?? 0;
  for (let first = 0; first < count; first += ROWS_IN_A_PIECE)
    yield written(
      Array.from({ length: Math.min(ROWS_IN_A_PIECE, count - first) }, (_, row) =>
        columns.map(([, values]) => (Number.isNaN(values[first + row]) ? missing : values[first + row])),
      ),
    );
}

export const writeCsv = (columns: readonly NamedColumn[], missing = ""): string =>
  [...csvPieces(columns, missing)].join("");
