import type { SensitivityFlags } from "../actions/sensitivity.ts";
import { LINKS_HELP, methodOption, withLandscapeFlags } from "../landscape-flags.ts";
import { nameList, queueOption, type Register } from "../options.ts";

export default ((program) =>
  withLandscapeFlags(
    program
      .command("sensitivity")
      .option("--parameters <a,b>", "the parameters to vary (default: all)", (text) =>
        nameList(text, "Name parameters with commas between."),
      )
      .option("--links", LINKS_HELP),
  )
    .description("rank the parameters by how much they move each transition and each probability")
    .addOption(methodOption("how the landscape is found (default: as by eprnet landscape)"))
    .option("--samples <file>", "take the samples from a CSV or Parquet file")
    .addOption(queueOption("hand the steps to workers through Redis"))
    .action(async (model: string, flags: SensitivityFlags) =>
      (await import("../actions/sensitivity.ts")).runSensitivity(model, flags),
    )) satisfies Register;
