import { parse } from "node:path";
import { decodeText, UnreadableFile } from "@eprnet/tables";
import { adviceOnFile } from "./other-formats.ts";

export type Format = "YAML" | "SBML" | "Antimony" | "XPPAUT" | "equations" | "network";

const BY_EXTENSION: ReadonlyArray<readonly [Format, RegExp]> = [
  ["YAML", /^(ya?ml|json)$/],
  ["SBML", /^(xml|sbml)$/],
  ["Antimony", /^(ant|antimony|sb)$/],
  ["XPPAUT", /^(ode|xpp)$/],
  ["equations", /^eqn?s?$/],
  ["network", /^(topo|tpo|sif|csv|tsv)$/],
];

const RATE = /^[^#\n]{1,80}(['’′]|\/ ?d ?t) *(\(t\) *)?=/im;

/** The first that matches the text without its comments. */
const BY_CONTENT: ReadonlyArray<readonly [Format, (text: string) => boolean]> = [
  ["SBML", (text) => text.trimStart().startsWith("<")],
  ["YAML", (text) => /^(variables|genes|steps) *:|^\{/m.test(text)],
  [
    "XPPAUT",
    (text) =>
      RATE.test(text) &&
      /^ *(@|%\[|![^=\n]+=|done *$|(p|par\w*|n|number|i|init\w*|aux\w*|wiener|global|table) +[^-+=('’′\s/:])|\[\d+\.\.\d+\]/im.test(
        text,
      ),
  ],
  [
    "Antimony",
    (text) =>
      !/\/ ?dt *=/i.test(text) &&
      /^[ \t]*((model|module|function) +\*? *\w+ *(\(|$)|((var|const|substanceOnly) +){0,2}(species|compartment|substanceOnly) +[$\w]+ *([,;=]|in |$)|(\w+ *: *)?at\b.*:.*=|\w+ +(in +\w+[; ]*$|is +"))|(->|=>)[^\n]*;|:=/m.test(
        text,
      ),
  ],
  [
    "equations",
    (text) => RATE.test(text) || 2 * text.split(/[^=\n]=(?!>)/).length > text.split("\n").length + 2,
  ],
];

/** By the file's extension, or by its content where that says nothing. Throws UnreadableFile for a known format that is not read. */
export function formatOf(file: string, bytes: Uint8Array): Format {
  const extension = parse(file).ext.slice(1).toLowerCase();
  function refuseOthers(text?: string): void {
    const advice = adviceOnFile(extension, bytes, text);
    if (advice) throw new UnreadableFile(advice);
  }
  refuseOthers();
  const named = BY_EXTENSION.find(([, pattern]) => pattern.test(extension))?.[0];
  if (named && named !== "network") return named;
  // Patterns see the start of each line only, so that they take no time on a long one.
  const lines = decodeText(bytes.subarray(0, 1 << 20), { keepDamage: true }).split("\n");
  const text = lines
    .map((line) =>
      line
        .slice(0, 300)
        .replace(/(^|\s)(#|\/\/).*/, "")
        .trimEnd(),
    )
    .filter(Boolean)
    .join("\n");
  refuseOthers(text);
  return named ?? BY_CONTENT.find(([, matches]) => matches(text))?.[0] ?? "network";
}
