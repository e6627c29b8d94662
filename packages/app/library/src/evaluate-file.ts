import type { Potential } from "@eprnet/potentials";
import { badInput, readUserFile, type Warning } from "@eprnet/stage";
import { type NamedColumn, pointColumns, readPointFile, UnreadableFile } from "@eprnet/tables";
import { isProvisional } from "@eprnet/workflow";
import { join } from "node:path";
import { evaluatePotential } from "./potentials.ts";
import { savedPotentials } from "./saved-potentials.ts";

const PROVISIONAL = {
  code: "provisional",
  message:
    "This potential is a provisional first look, in which the wells' depths mean nothing. Run eprnet landscape to its end, without --quick.",
};

/** The potential over the most variables among those whose every variable has a column. */
function choose(saved: ReadonlyMap<string, Potential>, columns: readonly string[]): [string, Potential] {
  const fitting = [...saved].filter(([, { variables }]) => variables.every((name) => columns.includes(name)));
  if (fitting.length === 0) {
    const wanted = new Set([...saved.values()].map(({ variables }) => variables.join(", ")));
    throw new UnreadableFile(
      `The points need the columns ${[...wanted].join("; or ")}. The file has ${columns.join(", ")}.`,
    );
  }
  const most = Math.max(...fitting.map(([, { variables }]) => variables.length));
  const best = fitting.filter(([, { variables }]) => variables.length === most);
  if (best.length > 1)
    throw badInput(
      `Several potentials fit these columns. Name one folder: ${best.map(([folder]) => folder).join(", ")}.`,
    );
  return best[0];
}

/** A saved potential and its gradient at the points in a file. */
export function evaluateFile(
  directory: string,
  file: string,
  options: { readonly doubtful?: boolean } = {},
): { columns: NamedColumn[]; warnings: Warning[] } {
  const saved = savedPotentials(directory);
  const { folder, potential, points } = readUserFile(file, (bytes) => {
    const table = readPointFile(
      bytes,
      [...saved.values()].flatMap(({ variables }) => variables),
    );
    const [place, chosen] = choose(saved, table.names);
    return { folder: place, potential: chosen, points: table.points(chosen.variables) };
  });
  const { variables } = potential;
  const { value, gradient, covered } = evaluatePotential(potential, points, options);
  const outside = covered.filter((flag) => flag === 0).length;
  const message = `${outside} of ${covered.length} points lie outside the domain on which the potential was computed, where U is extrapolated or empty. Their "covered" is 0.`;
  return {
    columns: [
      ...pointColumns(variables, points),
      ["U", value],
      ...pointColumns(
        variables.map((name) => `dU/d${name}`),
        gradient,
      ),
      ["covered", Int32Array.from(covered)],
    ],
    warnings: [
      ...(isProvisional(join(folder, "..")) ? [PROVISIONAL] : []),
      ...(outside > 0 ? [{ code: "uncovered", message }] : []),
    ],
  };
}
