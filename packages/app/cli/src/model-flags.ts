import { type Command, InvalidArgumentError } from "commander";
import { positive } from "./options.ts";

type Assignments = Readonly<Record<string, number>>;

function assignment(text: string, earlier: Assignments = {}): Assignments {
  const equals = text.lastIndexOf("=");
  const [name, value] = [text.slice(0, Math.max(0, equals)).trim(), text.slice(equals + 1).trim()];
  if (name === "" || value === "" || !Number.isFinite(Number(value)))
    throw new InvalidArgumentError("Write it as name=number, as in k=0.5.");
  return { ...earlier, [name.normalize("NFC")]: Number(value) };
}

/** Adds the flags of every command that reads a model. `noise` parses the value of --noise. */
export function withModelFlags(command: Command, noise: (text: string) => number = positive): Command {
  return command
    .option("--noise <D>", "the noise strength (default: the model's own, or chosen from its scales)", noise)
    .option("--set <name=value>", "change a parameter; may be repeated", assignment)
    .option("--freeze <name=value>", "hold a variable fixed; may be repeated", assignment)
    .option("--initial <name=value>", "change a starting value, and any total it is part of", assignment)
    .option("--ignore-events", "drop the events of an SBML or XPPAUT file")
    .option(
      "--volume <Ω>",
      "give SBML reactions their chemical Langevin noise at this system size",
      positive,
    );
}
