import type { ModelOptions } from "@eprnet/library/models";
import { withModelFlags } from "../model-flags.ts";
import type { Register } from "../options.ts";

export default ((program) =>
  withModelFlags(program.command("validate"))
    .description("check a workflow or a model file without running it")
    .argument("<file>")
    .action(async (file: string, flags: ModelOptions) =>
      (await import("../actions/validate.ts")).validate(file, flags),
    )) satisfies Register;
