import type { ModelOptions } from "@eprnet/library/models";
import { validateFile } from "@eprnet/library/validate";
import { printRemarks } from "../remarks.ts";
import { print } from "../output.ts";

export async function validate(file: string, flags: ModelOptions): Promise<void> {
  const valid = await validateFile(file, flags);
  if ("plan" in valid) return print(`${file}: a valid workflow of ${valid.plan.steps.length} steps.`);
  printRemarks({ notes: valid.model.notes, warnings: valid.warnings });
  print(`${file}: a valid model of ${valid.model.variables.length} variables.`);
}
