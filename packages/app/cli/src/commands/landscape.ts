import type { Command } from "commander";
import type { LandscapeFlags } from "../actions/landscape.ts";
import { methodOption, withLandscapeFlags } from "../landscape-flags.ts";
import type { Register } from "../options.ts";

export default ((program) =>
  withLandscapeFlags(program.command("landscape"))
    .description("compute a model's landscape and report, choosing every setting")
    .addOption(
      methodOption(
        "the grid takes one or two variables. Unless this is given, it takes over from a network that is over 2% off, and in more variables a single well is tried as a Gaussian",
      ).default("network"),
    )
    .option("--samples <file>", "take the samples from a CSV or Parquet file")
    .action(async (model: string, flags: LandscapeFlags, command: Command) => {
      const method = command.getOptionValueSource("method") === "default" ? undefined : flags.method;
      await (await import("../actions/landscape.ts")).runLandscape(model, { ...flags, method });
    })) satisfies Register;
