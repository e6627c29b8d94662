import { createHash } from "node:crypto";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { replaceFile, writingTo } from "@eprnet/workflow";
import { Document, isSeq, visit } from "yaml";
import type { Step } from "./choose.ts";

const COMMANDS = ["landscape", "scan", "sensitivity"] as const;
export type Command = (typeof COMMANDS)[number];

/** What a command chose to run. */
export interface Chosen {
  readonly matrix?: Readonly<Record<string, readonly number[]>>;
  readonly steps: Readonly<Record<string, Step>>;
}

const stamp = (command: Command, body: string): string =>
  `# Chosen by eprnet ${command} (${createHash("sha256").update(body).digest("hex").slice(0, 12)}). Edit it, then: eprnet run FILE\n`;

/** The workflow as YAML. Its first line has a checksum of the rest, which tells whether the user has edited it. */
export function workflowText(command: Command, name: string, chosen: Chosen): string {
  const document = new Document({ version: 1, name, ...chosen }, { aliasDuplicateObjects: false });
  visit(document, {
    Collection(_key, node, path) {
      // Deeper than document, root map, "steps", its map, a step and its map.
      node.flow = path.length > 6 || isSeq(node);
    },
  });
  const body = `# Settings left out are derived from the dynamics; \`eprnet stages\` lists them.\n${document.toString({ lineWidth: 0 })}`;
  return stamp(command, body) + body;
}

/** Writes the workflow. One that the user wrote or edited is kept under another name, which is returned. */
export function saveWorkflow(file: string, text: string): string | undefined {
  return writingTo("out", dirname(file), () => {
    const old = existsSync(file) ? readFileSync(file, "utf8") : text;
    const body = old.slice(old.indexOf("\n") + 1);
    let backup: string | undefined;
    if (COMMANDS.every((command) => old !== stamp(command, body) + body)) {
      for (let copy = 1; backup === undefined || existsSync(backup); copy++)
        backup = `${file}.backup-${copy}`;
      renameSync(file, backup);
    }
    replaceFile(file, text);
    return backup;
  });
}
