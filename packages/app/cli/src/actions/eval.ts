import { evaluateFile } from "@eprnet/library/evaluate-file";
import { writeCsv } from "@eprnet/tables";
import { printRemarks } from "../remarks.ts";

export function evaluatePoints(directory: string, file: string): void {
  const result = evaluateFile(directory, file);
  printRemarks(result);
  process.stdout.write(writeCsv(result.columns));
}
