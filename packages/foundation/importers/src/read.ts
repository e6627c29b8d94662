import { statSync } from "node:fs";
import { parse } from "node:path";
import { badInput, readUserFile } from "@eprnet/stage";
import { decodeText, UnreadableFile } from "@eprnet/tables";
import { LIMITS } from "./limits.ts";
import { readModelFile } from "./yaml/read.ts";
import { readNetwork } from "./network/read.ts";
import { readSbml } from "./sbml/read.ts";
import type { ReadOptions, Source } from "./source.ts";
import { readXpp } from "./xpp/read.ts";

export type Format = "YAML" | "SBML" | "XPPAUT" | "network";

const tooLarge = (limit: number): string => `The file is larger than the limit of ${limit / 2 ** 20} MB.`;

/** By the file's extension, or by its content where that says nothing. */
function formatOf(file: string, bytes: Uint8Array): Format {
  const extension = parse(file).ext.slice(1).toLowerCase();
  if (/^(ya?ml|json)$/.test(extension)) return "YAML";
  if (/^(xml|sbml)$/.test(extension)) return "SBML";
  if (/^(ode|xpp)$/.test(extension)) return "XPPAUT";
  if (/^(topo|tpo|sif|csv|tsv)$/.test(extension)) return "network";
  const text = decodeText(bytes.subarray(0, 1 << 16), { keepDamage: true });
  if (text.trimStart().startsWith("<")) return "SBML";
  if (/^(variables|genes|steps) *:|^\{/m.test(text)) return "YAML";
  return /^[^#\n]{1,80}('|\/dt) *=/im.test(text) ? "XPPAUT" : "network";
}

/** Reads the bytes of a model file. Throws UnreadableFile, or BadInput for YAML. */
export function readSource(file: string, bytes: Uint8Array, options: ReadOptions = {}): Source {
  if (bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2] === 3)
    throw new UnreadableFile(
      "This is a zip archive. Unpack it, or save its sheet as CSV, and give that file.",
    );
  const format = formatOf(file, bytes);
  if (format !== "SBML" && bytes.length > LIMITS.plainBytes)
    throw new UnreadableFile(tooLarge(LIMITS.plainBytes));
  const { name, ext } = parse(file);
  switch (format) {
    case "YAML":
      return readModelFile(file, decodeText(bytes), name);
    case "SBML":
      return readSbml(decodeText(bytes), name, options);
    case "XPPAUT":
      // Old files have comments in old code pages.
      return readXpp(decodeText(bytes, { keepDamage: true }), name, options);
    case "network":
      return readNetwork(decodeText(bytes), name, ext.toLowerCase(), options);
  }
}

/** Runs a reader on a model file that is within the limit of size. */
export function readLimited<Result>(file: string, read: (bytes: Uint8Array) => Result): Result {
  if ((statSync(file, { throwIfNoEntry: false })?.size ?? 0) > LIMITS.bytes)
    throw badInput(tooLarge(LIMITS.bytes), { file });
  return readUserFile(file, read);
}

export const formatOfFile = (file: string): Format => readLimited(file, (bytes) => formatOf(file, bytes));
