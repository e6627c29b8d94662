import { InvalidArgumentError, Option } from "commander";
import type { LandscapeFlags } from "../actions/landscape.ts";
import { withModelFlags } from "../model-flags.ts";
import { type Register, wholeNumber, withRunFlags } from "../options.ts";

function oneOrTwoNames(text: string): string[] {
  const names = text.split(",").map((name) => name.trim().normalize("NFC"));
  if (names.length > 2 || names.includes(""))
    throw new InvalidArgumentError("Name one variable, or two with a comma between.");
  return names;
}

export default ((program) =>
  withRunFlags(withModelFlags(program.command("landscape")))
    .description("compute a model's landscape and report, choosing every setting")
    .argument("<model>", "a built-in name, or a YAML, SBML, XPPAUT or network file")
    .option(
      "--vars <a,b>",
      "the variables of the reduced landscape (default: the pair that best separates the samples)",
      oneOrTwoNames,
    )
    .option("--reduced-only", "skip the full potential, and with it the entropy production rate")
    .addOption(
      new Option("--method <method>", "grid solves for one or two variables without a network")
        .choices(["network", "grid"])
        .default("network"),
    )
    .option("--samples <file>", "take the samples from a CSV or Parquet file")
    .option("--seed <n>", "names the random numbers", wholeNumber, 0)
    .action(async (model: string, flags: LandscapeFlags) =>
      (await import("../actions/landscape.ts")).runLandscape(model, flags),
    )) satisfies Register;
