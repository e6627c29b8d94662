import { builtInNames, loadModel } from "@eprnet/library/models";
import { print } from "../output.ts";

export function listModels(): void {
  const width = Math.max(...builtInNames().map((name) => name.length));
  for (const name of builtInNames()) {
    const { variables, noise, description = "" } = loadModel({ model: name });
    print(
      `${name.padEnd(width)}  ${String(variables.length).padStart(2)} variables, D = ${String(noise).padEnd(5)} ${description}`,
    );
  }
}
