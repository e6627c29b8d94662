import { fstatSync, writeFileSync } from "node:fs";

const OUTPUT = 1;

/** Writes all of a text to standard output, or throws. Into a file, Node's own stream takes a short write for a whole one. */
export function write(text: string): void {
  const target = fstatSync(OUTPUT);
  if (process.stdout.isTTY || target.isFIFO() || target.isSocket()) return void process.stdout.write(text);
  try {
    writeFileSync(OUTPUT, text);
  } catch (error) {
    throw new Error(`The output is cut short: ${(error as Error).message}.`, { cause: error });
  }
}

export const print = (line: string): void => write(`${line}\n`);
