import { type Expression, NAME } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import type { SourceBuilder } from "../source.ts";
import { type Declaration, NUMBER } from "./declarations.ts";

type OfKind<Kind> = Declaration & { readonly kind: Kind };

/** What formulas can use. Keys are in lower case, as XPPAUT ignores case. */
export interface Vocabulary {
  readonly builder: SourceBuilder;
  readonly names: ReadonlyMap<string, string>;
  readonly functions: ReadonlyMap<string, OfKind<"function" | "table" | "coupling">>;
  /** Splits a formula. XPPAUT tries the file's own names first, so a name such as 2b is one token. */
  readonly token: RegExp;
  /** The state and the parameters, each in the order in which XPPAUT stores them, along which `shift` moves. */
  readonly rows: ReadonlyArray<readonly string[]>;
  /** The values of parameters, with the user's changes, and the formulas of fixed variables. */
  readonly meanings: ReadonlyMap<string, OfKind<"parameter" | "fixed">>;
  /** The definitions made for entries of tables, which many sums share. */
  readonly entries: Map<string, Expression>;
  /** The value of t at the start. */
  readonly firstTime: number;
  /** Gathers the lines that XPPAUT groups otherwise than a reader would. */
  readonly surprises: Set<number>;
  /** Gathers the parameters that count or pick terms, and so act as the file is read. */
  readonly counters: Set<string>;
}

export const isPlainName = new RegExp(`^${NAME}$`, "iu");

function tokenPattern(names: Iterable<string>): RegExp {
  const unusual = [...names]
    .filter((name) => !isPlainName.test(name))
    .sort((a, b) => b.length - a.length)
    .map((name) => `${name.replace(/[.$?]/g, "\\$&")}(?![\\p{L}\\p{N}_])`);
  return new RegExp([...unusual, "i'", NUMBER, NAME, String.raw`\*\*|[<>=!]=|\S`].join("|"), "giu");
}

export function vocabularyOf(
  declarations: readonly Declaration[],
  builder: SourceBuilder,
  given: Readonly<Record<string, number>>,
): Vocabulary {
  const names = new Map<string, string>();
  const functions = new Map<string, OfKind<"function" | "table" | "coupling">>();
  const meanings = new Map<string, OfKind<"parameter" | "fixed">>();
  const values = new Map(Object.entries(given).map(([name, value]) => [name.toLowerCase(), value]));
  for (const declaration of declarations) {
    const { kind, name, line } = declaration;
    const key = name.toLowerCase();
    if (kind === "aux" || kind === "start" || kind === "event" || kind === "clock" || kind === "idle")
      continue;
    const earlier = functions.get(key)?.line ?? builder.lines.get(names.get(key) ?? "");
    if (earlier !== undefined)
      throw new UnreadableFile(
        `"${name}" is already defined, on line ${earlier}; XPPAUT ignores case.`,
        line,
      );
    if (kind === "function" || kind === "table" || kind === "coupling") functions.set(key, declaration);
    else builder.declare(names.set(key, name).get(key)!, line);
    if (kind === "parameter" || kind === "fixed")
      meanings.set(
        name,
        values.has(key) ? { kind: "parameter", name, line, value: values.get(key)! } : declaration,
      );
  }
  const isDerived = (each: Declaration): boolean => each.kind === "fixed" && each.isDerived;
  const rows = [
    [
      ...declarations.filter(({ kind }) => kind === "variable"),
      ...declarations.filter((each) => each.kind === "fixed" && !isDerived(each)),
    ],
    declarations.filter((each) => each.kind === "parameter" || each.kind === "wiener" || isDerived(each)),
  ];
  return {
    builder,
    names,
    functions,
    token: tokenPattern(names.keys()),
    rows: rows.map((row) => row.map(({ name }) => name)),
    meanings,
    entries: new Map(),
    firstTime: declarations.findLast((each) => each.kind === "clock")?.value ?? 0,
    surprises: new Set(),
    counters: new Set(),
  };
}
