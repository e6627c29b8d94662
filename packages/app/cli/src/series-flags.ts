import { type Command, InvalidArgumentError } from "commander";
import { formulaList, positive } from "./options.ts";

function columnList(text: string): string[] {
  const columns = formulaList(text);
  if (columns.includes("")) throw new InvalidArgumentError("Name columns or formulas, with commas between.");
  return columns;
}

const columnName = (text: string): string => text.trim().normalize("NFC");

/** Adds the flags of every command that reads time series. */
export const withSeriesFlags = (command: Command): Command =>
  command
    .option(
      "--columns <a,b>",
      "the measured variables: columns by name or number, or formulas such as c=-ln(Ca) (default: every column of numbers but the time and the track)",
      columnList,
    )
    .option("--time <column>", "the column of times or dates (default: found by its name)", columnName)
    .option("--time-step <interval>", "the time between frames, where no column gives times", positive)
    .option(
      "--track <column>",
      'the column that tells tracks apart, or "rows" if each row is one (default: found by its name)',
      columnName,
    );
