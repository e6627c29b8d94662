import type { ScanFlags } from "../actions/scan.ts";
import { LINKS_HELP, methodOption, withLandscapeFlags } from "../landscape-flags.ts";
import { count, finite, queueOption, type Register } from "../options.ts";

export default ((program) =>
  withLandscapeFlags(
    program
      .command("scan")
      .requiredOption("--parameter <name>", "the parameter to vary", (name) => name.trim().normalize("NFC"))
      .requiredOption("--from <value>", "one end of its range", finite)
      .requiredOption("--to <value>", "the other end", finite)
      .option(
        "--steps <n>",
        "the number of values, ends included (default: 21, or 11 where each needs a network)",
        count,
      )
      .option("--diagram-only", "give the bifurcation diagram, and no landscape")
      .option("--links", LINKS_HELP),
  )
    .description("show how the attractors and the landscape change with a parameter")
    .addOption(methodOption("how each landscape is found (default: the grid where it applies)"))
    .addOption(queueOption("hand the steps to workers through Redis"))
    .action(async (model: string, flags: ScanFlags) =>
      (await import("../actions/scan.ts")).runScan(model, flags),
    )) satisfies Register;
