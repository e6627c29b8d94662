import { type Command, InvalidArgumentError, Option } from "commander";
import type { LandscapeFlags } from "../actions/landscape.ts";
import { withModelFlags } from "../model-flags.ts";
import { positive, type Register, wholeNumber, withRunFlags } from "../options.ts";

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
      new Option(
        "--method <method>",
        "for one or two variables; unless it is given, the grid takes over from a network that is over 2% off",
      )
        .choices(["network", "grid"])
        .default("network"),
    )
    .option("--samples <file>", "take the samples from a CSV or Parquet file")
    .option("--effort <n>", "sample, train and refine about this many times as much", positive, 1)
    .option("--seed <n>", "names the random numbers", wholeNumber, 0)
    .action(async (model: string, flags: LandscapeFlags, command: Command) => {
      const method = command.getOptionValueSource("method") === "default" ? undefined : flags.method;
      await (await import("../actions/landscape.ts")).runLandscape(model, { ...flags, method });
    })) satisfies Register;
