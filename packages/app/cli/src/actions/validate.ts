import type { ModelOptions } from "@eprnet/library/models";
import { validateFile } from "@eprnet/library/validate";
import { printRemarks } from "../remarks.ts";

export async function validate(file: string, flags: ModelOptions): Promise<void> {
  const valid = await validateFile(file, flags);
  if ("plan" in valid) return console.log(`${file}: a valid workflow of ${valid.plan.steps.length} steps.`);
  printRemarks({ notes: valid.model.notes, warnings: valid.warnings });
  console.log(`${file}: a valid model of ${valid.model.variables.length} variables.`);
}
