import Papa from "papaparse";
import { UnreadableFile } from "./table.ts";
import { countLines } from "./text.ts";

export interface Row {
  /** Trimmed, and without the empty ones at the end. */
  readonly cells: readonly string[];
  readonly line: number;
}

/** A quoted cell may hold line ends, but one that runs on for this long was never meant to open. */
const LONGEST_CELL = 1 << 22;

function tidy(cells: string[]): string[] {
  for (let at = 0; at < cells.length; at++) {
    const cell = cells[at].trim();
    // A space before a quote hides it from the parser.
    cells[at] = cell.length > 1 && cell[0] === '"' && cell.endsWith('"') ? cell.slice(1, -1).trim() : cell;
  }
  while (cells[cells.length - 1] === "") cells.pop();
  return cells;
}

/** Visits the rows of delimited text that are not blank. A space as the delimiter stands for any run of spaces and tabs. */
export function eachRow(
  pieces: Iterable<string>,
  delimiter: string,
  visit: (cells: readonly string[], line: number) => void,
  isEnough = (): boolean => false,
): void {
  let [line, open] = [1, ""];
  const unclosed = (): UnreadableFile => new UnreadableFile("A quote opens here and is not closed.", line);
  for (const piece of pieces) {
    if (isEnough()) return;
    const text = open + (delimiter === " " ? piece.replace(/[^\S\n]+/g, " ").replace(/^ | $/gm, "") : piece);
    let start = 0;
    open = "";
    // Most tables of numbers have no quote, and are split far faster without the parser.
    if (!text.includes('"')) {
      const lines = text.split("\n");
      lines.forEach((row, at) => {
        const cells = tidy(row.split(delimiter));
        if (cells.length > 0) visit(cells, line + at);
      });
      line += lines.length - 1;
      continue;
    }
    Papa.parse<string[]>(text, {
      delimiter,
      newline: "\n",
      step({ data, errors, meta }) {
        if (errors.some(({ code }) => code !== "MissingQuotes"))
          throw new UnreadableFile(
            'A cell goes on after its closing quote. Put the whole cell in quotes, and write a quote within it as "".',
            line,
          );
        if (errors.length > 0) return void (open = text.slice(start));
        // What follows a piece's last line end is no line.
        if (start === text.length) return;
        const lines = 1 + countLines(data.join(""));
        if (tidy(data).length > 0) visit(data, line);
        line += lines;
        start = meta.cursor;
      },
    });
    if (open.length > LONGEST_CELL) throw unclosed();
  }
  if (open !== "") throw unclosed();
}

export function splitRows(text: string, delimiter: string): Row[] {
  const rows: Row[] = [];
  eachRow([text], delimiter, (cells, line) => rows.push({ cells, line }));
  return rows;
}
