import { Argument } from "commander";
import { pluginOption, type Register } from "../options.ts";
import { print } from "../output.ts";

export default ((program) =>
  program
    .command("schema")
    .description("print the JSON Schema of workflow or model files, for an editor")
    .addArgument(new Argument("<kind>").choices(["workflow", "model"]))
    .addOption(pluginOption())
    .action(async (kind: "workflow" | "model", { plugin }: { plugin?: string[] }) =>
      print(
        JSON.stringify(await (await import("@eprnet/library/json-schema")).schemaOf(kind, plugin), null, 2),
      ),
    )) satisfies Register;
