import { evaluateFile } from "@eprnet/library/evaluate-file";
import { csvPieces } from "@eprnet/tables";
import { write } from "../output.ts";
import { printRemarks } from "../remarks.ts";

export function evaluatePoints(
  directory: string,
  file: string,
  options: { readonly doubtful?: boolean },
): void {
  const result = evaluateFile(directory, file, options);
  printRemarks(result);
  for (const piece of csvPieces(result.columns)) write(piece);
}
