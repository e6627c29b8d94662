import { InvalidArgumentError } from "commander";
import type { ModelOptions } from "@eprnet/library/models";
import { MODEL_HELP, withModelFlags } from "../model-flags.ts";
import { count, positive, type Register, wholeNumber } from "../options.ts";

export interface SimulateFlags extends ModelOptions {
  readonly time: number;
  readonly points: number;
  readonly columns?: readonly string[];
  readonly seed: number;
}

const MOST_POINTS = 1_000_000;

function noise(text: string): number {
  if (text.trim() !== "" && Number(text) >= 0 && Number(text) < Infinity) return Number(text);
  throw new InvalidArgumentError("It must be 0 or a number above 0.");
}

function points(text: string): number {
  if (count(text) >= 2 && count(text) <= MOST_POINTS) return count(text);
  throw new InvalidArgumentError(`It counts both ends, so it must be from 2 to ${MOST_POINTS}.`);
}

function names(text: string, earlier: readonly string[] = []): string[] {
  const given = text
    .split(",")
    .map((name) => name.trim().normalize("NFC"))
    .filter(Boolean);
  if (given.length === 0) throw new InvalidArgumentError("It must name at least one column.");
  return [...earlier, ...given];
}

export default ((program) =>
  withModelFlags(program.command("simulate"), noise)
    .description("print one trajectory as CSV; --noise 0 solves the ODE accurately")
    .argument("<model>", MODEL_HELP)
    .requiredOption("--time <T>", "the last time", positive)
    .option("--points <n>", "the number of rows, counting both ends", points, 101)
    .option(
      "--columns <a,b>",
      "what to print; of an SBML species, S is the amount and [S] the concentration",
      names,
    )
    .option("--seed <n>", "names the random numbers", wholeNumber, 0)
    .action(async (model: string, flags: SimulateFlags) =>
      (await import("../actions/simulate.ts")).printTrajectory(model, flags),
    )) satisfies Register;
