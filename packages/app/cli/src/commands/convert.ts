import type { ModelOptions } from "@eprnet/library/models";
import { MODEL_HELP, withModelFlags } from "../model-flags.ts";
import type { Register } from "../options.ts";

export default ((program) =>
  withModelFlags(program.command("convert"))
    .description("print a model as a YAML model file, with the ranges and noise that a landscape would use")
    .argument("<model>", MODEL_HELP)
    .action(async (model: string, flags: ModelOptions) =>
      (await import("../actions/convert.ts")).convert(model, flags),
    )) satisfies Register;
