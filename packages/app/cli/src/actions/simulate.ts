import { modelChoice, trajectory } from "@eprnet/library/models";
import { csvPieces } from "@eprnet/tables";
import type { SimulateFlags } from "../commands/simulate.ts";
import { printRemarks } from "../remarks.ts";
import { write } from "../output.ts";

export function printTrajectory(model: string, flags: SimulateFlags): void {
  const { time, points, columns, seed } = flags;
  // Rounded, so that a third of the way to 0.9 prints as 0.3.
  const times = Float64Array.from({ length: points }, (_, row) =>
    Number(((time * row) / (points - 1)).toPrecision(15)),
  );
  const result = trajectory({ choice: modelChoice(model, flags), times, columns, seed });
  printRemarks(result);
  for (const piece of csvPieces([["time", times], ...result.columns], "NaN")) write(piece);
}
