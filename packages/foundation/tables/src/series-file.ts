import { DataType, type Vector } from "apache-arrow";
import {
  delimiterOf,
  firstRows,
  headerOf,
  isNumber,
  Numbers,
  refuseSummary,
  requireWidth,
  SAMPLE_LINES,
  withoutComments,
} from "./csv-points.ts";
import { isDate, secondsOf } from "./dates.ts";
import { isParquet, readParquet } from "./parquet.ts";
import { numberIn, requireTable } from "./point-file.ts";
import { eachRow, type Row } from "./rows.ts";
import { UnreadableFile } from "./table.ts";
import { textPieces } from "./text.ts";

/** A user's table of measurements. It may lack a header, and an empty cell is a gap. */
export interface SeriesFile {
  /** Absent where there is no header. */
  readonly names?: readonly string[];
  /** What most cells of each column hold. */
  readonly kinds: ReadonlyArray<"number" | "date" | "text" | "empty">;
  /** The line of each row. Blank lines are no rows. Absent for Parquet. */
  readonly lines?: Int32Array;
  /** NaN marks a gap. Dates are in seconds. */
  numbers(columns: readonly number[]): Float64Array[];
  labels(column: number): string[];
}

const MISSING = /^(|[-+]?nan|na|n\/a|#n\/a|<na>|nat|null|none|missing|-|–|\.)$/i;

const isValue = (cell: string): boolean => isNumber(cell) || isDate(cell);

const isName = (cell: string): boolean => !isValue(cell) && !MISSING.test(cell);

/** A header has a name where the rows below have values, which tells it from a row with the name of a track. */
const isHeader = ({ cells }: Row, below: readonly Row[]): boolean =>
  cells.some((cell, column) => isName(cell) && below.some((row) => isValue(row.cells[column] ?? "")));

/** The names of the columns if there are any, and the last line above the data. */
function headOf(
  bytes: Uint8Array,
  start: string,
  delimiter: string,
  expected: readonly string[],
): { names?: readonly string[]; line: number } {
  const stated = Number(/^"?sep=/i.test(start));
  const rows: Row[] = [];
  eachRow(
    withoutComments(bytes),
    delimiter,
    (cells, line) => {
      if (line > stated && rows.length < SAMPLE_LINES) rows.push({ cells, line });
    },
    () => rows.length >= SAMPLE_LINES,
  );
  if (rows.length === 0) throw new UnreadableFile("The file is empty.");
  const at = headerOf(rows, expected);
  const below = rows.slice(at + 1);
  if (isHeader(rows[at], below) || (below.length === 0 && rows[at].cells.every(isName))) {
    // Below the names there may be rows of longer names and of units.
    const more = below.slice(0, 4).findIndex(({ cells }) => cells.some(isValue) || !cells.some(isName));
    return { names: rows[at].cells, line: rows[at + Math.max(0, more)].line };
  }
  // NumPy writes its header as a comment, but most comments are prose.
  const comment = firstRows(bytes, delimiter).findLast(
    ({ line }) => line < rows[0].line && line > stated,
  )?.cells;
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  const fits = comment?.length === width && comment.every(isName) && (width > 1 || !/\s/.test(comment[0]));
  return { names: fits ? comment : undefined, line: stated };
}

function csvSeries(bytes: Uint8Array, expected: readonly string[]): SeriesFile {
  const [start] = textPieces(bytes);
  const delimiter = delimiterOf(start);
  const { names, line: lastHeadLine } = headOf(bytes, start, delimiter, expected);
  const eachDataRow = (visit: (cells: readonly string[], line: number) => void): void =>
    eachRow(withoutComments(bytes), delimiter, (cells, line) => {
      if (line > lastHeadLine) visit(cells, line);
    });

  const found: number[] = [];
  const tallies = Array.from(names ?? [], () => ({ number: 0, date: 0, text: 0 }));
  let [before, last]: Array<readonly string[]> = [[], []];
  eachDataRow((cells, line) => {
    if (names) requireWidth(cells, names.length, delimiter, line);
    found.push(line);
    [before, last] = [last, cells];
    cells.forEach((cell, column) => {
      const tally = (tallies[column] ??= { number: 0, date: 0, text: 0 });
      if (tally.number + tally.date + tally.text < 100 && !MISSING.test(cell))
        tally[isNumber(cell) ? "number" : isDate(cell) ? "date" : "text"]++;
    });
  });
  const lines = Int32Array.from(found);
  refuseSummary(before, last, lines.at(-1) ?? 0);
  const kinds = tallies.map(({ number, date, text }) =>
    number + date + text === 0
      ? "empty"
      : number >= Math.max(date, text)
        ? "number"
        : date >= text
          ? "date"
          : "text",
  );
  const nameOf = (column: number): string => names?.[column] ?? String(column + 1);
  function labels(column: number): string[] {
    const cells: string[] = [];
    eachDataRow((row) => cells.push(row[column] ?? ""));
    return cells;
  }
  return {
    names,
    kinds,
    lines,
    labels,
    numbers(columns) {
      const [values, numbers] = [columns.map(() => new Float64Array(lines.length)), new Numbers()];
      let row = 0;
      eachDataRow((cells, line) => {
        columns.forEach((column, index) => {
          const cell = cells[column] ?? "";
          if (kinds[column] !== "date")
            values[index][row] = MISSING.test(cell) ? NaN : numbers.read(cell, nameOf(column), line);
        });
        row++;
      });
      numbers.check();
      return columns.map((column, index) =>
        kinds[column] === "date"
          ? secondsOf(
              labels(column).map((cell) => (MISSING.test(cell) ? "" : cell)),
              nameOf(column),
              lines,
            )
          : values[index],
      );
    },
  };
}

/** Arrow gives dates and timestamps in milliseconds, and times of day and durations in their own unit. */
function perSecond({ type }: Vector): number | undefined {
  if (DataType.isDate(type) || DataType.isTimestamp(type)) return 1000;
  return DataType.isTime(type) || DataType.isDuration(type) ? 1000 ** type.unit : undefined;
}

function parquetSeries(bytes: Uint8Array): SeriesFile {
  const table = readParquet(bytes);
  const names = table.schema.fields.map(({ name }) => name.trim().normalize("NFC"));
  const vectors = names.map((_, column) => table.getChildAt(column)!);
  const labels = (column: number): string[] => Array.from(vectors[column], (cell) => String(cell ?? ""));
  const kinds = vectors.map((vector): SeriesFile["kinds"][number] => {
    if (perSecond(vector)) return "date";
    for (const cell of vector as Iterable<unknown>) {
      if (typeof cell === "string") return isDate(cell) ? "date" : "text";
      if (!Number.isNaN(numberIn(cell, vector))) return "number";
    }
    return "empty";
  });
  function numbersOf(column: number): Float64Array {
    const vector = vectors[column];
    const unit = perSecond(vector);
    if (kinds[column] === "date" && !unit) return secondsOf(labels(column), names[column], []);
    const values = Float64Array.from(
      vector as Iterable<unknown>,
      (cell) => numberIn(cell, vector) / (unit ?? 1),
    );
    const endless = values.findIndex((value) => Math.abs(value) === Infinity);
    if (endless >= 0)
      throw new UnreadableFile(`Row ${endless + 1} of column "${names[column]}" is infinite.`);
    return values;
  }
  return { names, kinds, labels, numbers: (columns) => columns.map(numbersOf) };
}

/** Opens CSV or Parquet, told apart by content. `expected` names are found below a title. */
export function readSeriesFile(bytes: Uint8Array, expected: readonly string[] = []): SeriesFile {
  requireTable(bytes);
  return isParquet(bytes) ? parquetSeries(bytes) : csvSeries(bytes, expected);
}
