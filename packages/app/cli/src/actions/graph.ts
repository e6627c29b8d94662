import { mermaidOf } from "@eprnet/workflow";
import { openWorkflow } from "@eprnet/library/catalogue";

export async function printGraph(file: string, overrides?: readonly string[]): Promise<void> {
  console.log(mermaidOf(await openWorkflow(file, overrides)));
}
