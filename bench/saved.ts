// Scores what a run saved, through `eprnet eval` as a user would.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { relativeError } from "@eprnet/potentials";
import { pointColumns, readSeriesFile, writeCsv } from "@eprnet/tables";
import { scratchFolder } from "./harness.ts";

/** U at some points, and whether samples covered each. */
export function evaluateSaved(
  out: string,
  names: readonly string[],
  points: Float64Array,
): { value: Float64Array; covered: Float64Array } {
  const file = join(scratchFolder(), "points.csv");
  writeFileSync(file, writeCsv(pointColumns(names, points)));
  const { status, stdout, stderr } = spawnSync(process.execPath, ["dist/eprnet.js", "eval", out, file], {
    maxBuffer: 1 << 28,
  });
  if (status !== 0) throw new Error(stderr.toString());
  // U is empty where a grid solution does not reach.
  const table = readSeriesFile(stdout);
  const [value, covered] = table.numbers(["U", "covered"].map((name) => table.names!.indexOf(name)));
  return { value, covered };
}

/** The rRMSE of a saved potential in two variables against a function, where that is within `height` of its minimum. */
export function errorAgainst(
  out: string,
  names: readonly string[],
  points: Float64Array,
  exact: (first: number, second: number) => number,
  height: number,
): number {
  const expected = new Float64Array(points.length / 2).map((_, row) =>
    exact(points[2 * row], points[2 * row + 1]),
  );
  return relativeError(evaluateSaved(out, names, points).value, expected, height).rRMSE;
}
