import { type Command, InvalidArgumentError, Option } from "commander";
import type { Resources } from "@eprnet/library/execute";

/** The default export of each module in commands/. */
export type Register = (program: Command) => unknown;

function numberParser(wanted: string, accepts: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (!Number.isFinite(value) || !accepts(value)) throw new InvalidArgumentError(`It must be ${wanted}.`);
    return value;
  };
}

export const finite = numberParser("a number", () => true);
export const wholeNumber = numberParser("a whole number", Number.isSafeInteger);
export const count = numberParser(
  "a whole number above 0",
  (value) => Number.isSafeInteger(value) && value > 0,
);
export const positive = numberParser("a number above 0", (value) => value > 0);
export const nonNegative = numberParser("a number of at least 0", (value) => value >= 0);

export function nameList(text: string, complaint: string): string[] {
  const names = text.split(",").map((name) => name.trim().normalize("NFC"));
  if (names.includes("")) throw new InvalidArgumentError(complaint);
  return names;
}

/** Names or formulas with commas between. A comma within brackets belongs to a formula. */
export function formulaList(text: string): string[] {
  const names = [""];
  let depth = 0;
  for (const character of text.normalize("NFC")) {
    depth += Number(character === "(") - Number(character === ")");
    if (character === "," && depth <= 0) names.push("");
    else names[names.length - 1] += character;
  }
  return names.map((name) => name.trim());
}

/** For an option that may be repeated. */
export const collect = (value: string, earlier: readonly string[] = []): string[] => [...earlier, value];

export interface RunFlags extends Resources {
  readonly out?: string;
  readonly json?: boolean;
}

export const cacheOption = (): Option => new Option("--cache <dir>", "the cache folder").default("datasets");

export const pluginOption = (): Option =>
  new Option("--plugin <module>", "load a plugin, which runs as code").argParser(collect);

/** The variable keeps a password out of the list of processes. */
export const queueOption = (description: string): Option =>
  new Option("--queue <url>", description).env("EPRNET_QUEUE");

/** Adds the flags of every command that computes steps. */
export function withResourceFlags(command: Command): Command {
  return command
    .addOption(cacheOption())
    .option("--threads <n>", "the most threads to use (default: all cores)", count)
    .option("--memory <gb>", "the memory that steps must fit in (default: the machine's)", positive);
}

/** Adds the flags of every command that runs a workflow. */
export function withRunFlags(command: Command): Command {
  return withResourceFlags(
    command.option("--out <dir>", "the output folder (default: reports/<name>)"),
  ).option("--json", "print the summary as JSON");
}
