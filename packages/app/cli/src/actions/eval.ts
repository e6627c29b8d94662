import { evaluateFile } from "@eprnet/library/evaluate-file";
import { csvPieces } from "@eprnet/tables";
import { printRemarks } from "../remarks.ts";
import { write } from "../output.ts";

export function evaluatePoints(directory: string, file: string): void {
  const result = evaluateFile(directory, file);
  printRemarks(result);
  for (const piece of csvPieces(result.columns)) write(piece);
}
