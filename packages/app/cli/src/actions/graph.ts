import { mermaidOf } from "@eprnet/workflow";
import { openWorkflow } from "@eprnet/library/catalogue";
import { print } from "../output.ts";

export async function printGraph(file: string, overrides?: readonly string[]): Promise<void> {
  print(mermaidOf(await openWorkflow(file, overrides)));
}
