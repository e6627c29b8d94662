import type { ModelOptions } from "@eprnet/library/models";
import { withModelFlags } from "../model-flags.ts";
import type { Register } from "../options.ts";

export default ((program) =>
  withModelFlags(program.command("convert"))
    .description("print a model as a YAML model file, with the ranges and noise that a landscape would use")
    .argument(
      "<model>",
      "a built-in name, or a file: equations, YAML, SBML, Antimony, OMEX, XPPAUT or a network",
    )
    .action(async (model: string, flags: ModelOptions) =>
      (await import("../actions/convert.ts")).convert(model, flags),
    )) satisfies Register;
