#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import commands from "embed:modules:./commands";
import version from "embed:version";
import { tuneEngine } from "./engine-flags.ts";
import type { Register } from "./options.ts";
import { write } from "./output.ts";

/** A mistyped command line is quoted back, and may hold a queue's address. */
const withoutPasswords = (text: string): string => text.replace(/(rediss?:\/*)\S*@/gi, "$1***@");

tuneEngine();

const program = new Command("eprnet")
  .description("Potential landscapes and entropy production of noisy, non-equilibrium systems.")
  .version(version)
  .configureOutput({ writeOut: write, outputError: (text, complain) => complain(withoutPasswords(text)) })
  .exitOverride();

// A command declares its flags and loads its work only when called, which keeps --help quick.
for (const register of commands as readonly Register[]) register(program);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") console.error(`error: The output is cut short: ${error.message}.`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    const { BadInput, messageOf } = await import("@eprnet/stage");
    for (const line of withoutPasswords(messageOf(error)).split("\n")) console.error(`error: ${line}`);
    process.exitCode = error instanceof BadInput ? 2 : 1;
  }
}
