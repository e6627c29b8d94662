import { existsSync } from "node:fs";
import type { Model } from "@eprnet/dynamics";
import { builtInNames, importModel } from "@eprnet/dynamics-registry";
import { formatOfFile } from "@eprnet/importers";
import { badInput, requireSpreadingNoise, type Warning } from "@eprnet/stage";
import type { Plan } from "@eprnet/workflow";
import { openWorkflow, readYaml } from "./catalogue.ts";
import { modelChoice, type ModelOptions } from "./models.ts";

const MODEL_KEYS = ["variables", "genes", "noise"];

function isWorkflow(file: string): boolean {
  if (!existsSync(file) && builtInNames().includes(file)) return false;
  if (formatOfFile(file) !== "YAML") return false;
  const { value } = readYaml(file);
  return (
    typeof value === "object" &&
    value !== null &&
    ("steps" in value || !MODEL_KEYS.some((key) => key in value))
  );
}

/** Reads a workflow or a model, whichever the file holds, and runs neither. Throws BadInput. */
export async function validateFile(
  file: string,
  options: ModelOptions,
): Promise<{ plan: Plan } | { model: Model; warnings: readonly Warning[] }> {
  const choice = modelChoice(file, options);
  if (!isWorkflow(file)) {
    const imported = importModel(choice);
    requireSpreadingNoise(imported.model, file);
    return imported;
  }
  if (Object.keys(choice).length > 1)
    throw badInput("This is a workflow, which sets its model's options itself.", { file });
  return { plan: await openWorkflow(file) };
}
