import { type Command, InvalidArgumentError, Option } from "commander";
import type { LandscapeFlags } from "../actions/landscape.ts";
import { MODEL_HELP, withModelFlags } from "../model-flags.ts";
import { positive, type Register, wholeNumber, withRunFlags } from "../options.ts";

function oneOrTwoNames(text: string): string[] {
  const names = [""];
  let depth = 0;
  // A comma within brackets belongs to a formula.
  for (const character of text.normalize("NFC")) {
    depth += Number(character === "(") - Number(character === ")");
    if (character === "," && depth <= 0) names.push("");
    else names[names.length - 1] += character;
  }
  names.forEach((name, at) => (names[at] = name.trim()));
  if (names.length > 2 || names.includes(""))
    throw new InvalidArgumentError("Name one variable or formula, or two with a comma between.");
  return names;
}

export default ((program) =>
  withRunFlags(withModelFlags(program.command("landscape")))
    .description("compute a model's landscape and report, choosing every setting")
    .argument("<model>", MODEL_HELP)
    .option(
      "--vars <a,b>",
      "the axes of the reduced landscape: variables, formulas, or pc1,pc2 (default: a pair of variables that shows the attractors, or else principal components)",
      oneOrTwoNames,
    )
    .option("--reduced-only", "skip the full potential, and with it the entropy production rate")
    .addOption(
      new Option(
        "--method <method>",
        "the grid takes one or two variables. Unless this is given, it takes over from a network that is over 2% off, and in more variables a single well is tried as a Gaussian",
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
