import { importModel, modelChoice, type ModelOptions, printModelFile } from "@eprnet/library/models";
import { printRemarks } from "../remarks.ts";
import { write } from "../output.ts";

export function convert(name: string, flags: ModelOptions): void {
  const { model, warnings } = importModel(modelChoice(name, flags));
  printRemarks({ warnings });
  write(printModelFile(model));
}
