import { UnreadableFile } from "@eprnet/tables";
import { type Coupling, readCoupling } from "./couplings.ts";
import type { Statement } from "./lines.ts";
import { readTable, type Table } from "./tables.ts";

export type Declaration = { readonly name: string; readonly line: number } & (
  | { readonly kind: "variable" | "aux" | "start"; readonly formula: string }
  /** A derived parameter, !name=formula, is worked out before the run. */
  | { readonly kind: "fixed"; readonly formula: string; readonly isDerived: boolean }
  | ({ readonly kind: "table" } & Table)
  | ({ readonly kind: "coupling" } & Coupling)
  /** A line that looks like a starting value, and is none to XPPAUT. */
  | { readonly kind: "idle" }
  | { readonly kind: "function"; readonly formula: string; readonly args: readonly string[] }
  | { readonly kind: "parameter"; readonly value: number }
  | { readonly kind: "wiener" }
  | { readonly kind: "event"; readonly text: string }
  | { readonly kind: "clock"; readonly value: number }
);

export const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?`;
const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`, "iu");

/** XPPAUT lets a name begin with a digit and hold dots. */
const LOOSE_NAME = String.raw`(?!${NUMBER}(?:$|[='’′(/]))[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.$?]*`;

const isName = whole(LOOSE_NAME);
const derivative = whole(`(?:(${LOOSE_NAME})['’′]|d(${LOOSE_NAME})/dt)`);
const call = whole(`(${LOOSE_NAME})\\((.*)\\)`);
const item = whole(`(${LOOSE_NAME})(\\(0\\))?(?:=([-+]?${NUMBER}))?`);
const firstTime = new RegExp(String.raw`\bt0 ?= ?([-+]?${NUMBER})`, "i");
const command = /^(\p{L}+) ([^=('’′/].*)$/u;

const VOLTERRA = "Volterra equations have a memory, a kind of delay, and are not supported.";

/** XPPAUT knows a keyword by its first letter or two. */
const UNSUPPORTED: ReadonlyArray<readonly [RegExp, string]> = [
  [/^ma/, "Markov variables jump, and are not supported."],
  [/^so/, "This is an algebraic rule, which is not supported."],
  [/^v/, VOLTERRA],
  [/^ex/, "This hands the work to compiled code, which is never run. Write its formulas in the file."],
  [/^gr/, "This statement is not supported."],
];

function items(list: string, line: number): Array<{ name: string; value: number; atZero: boolean }> {
  const parts = list
    .replace(/ ?= ?/g, "=")
    .replaceAll("−", "-")
    .split(/[ ,;]+/)
    .filter(Boolean);
  return parts.map((part) => {
    const match = item.exec(part);
    if (match && Number.isFinite(Number(match[3] ?? 0)))
      return { name: match[1], value: Number(match[3] ?? 0), atZero: match[2] !== undefined };
    const hint = /^\d/.test(part)
      ? "Commas part the items here, so write numbers with a decimal point."
      : "For a value that is a formula, write a line !name=formula.";
    throw new UnreadableFile(`Expected name=number but found "${part.slice(0, 60)}". ${hint}`, line);
  });
}

function readCommand(word: string, rest: string, line: number): Declaration[] {
  const refusal = UNSUPPORTED.find(([keyword]) => keyword.test(word));
  if (refusal) throw new UnreadableFile(`"${word}": ${refusal[1]}`, line);
  if (/^[pn]/.test(word))
    return items(rest, line).map(({ name, value, atZero }) => ({
      kind: atZero ? "idle" : "parameter",
      line,
      name,
      value,
    }));
  if (word.startsWith("ta")) {
    const [name, ...parts] = rest.replace("%", " % ").trim().split(/ +/);
    return [{ kind: "table", name, line, ...readTable(parts, line) }];
  }
  if (word.startsWith("w")) return items(rest, line).map(({ name }) => ({ kind: "wiener", name, line }));
  if (word.startsWith("i"))
    return items(rest, line).map(({ name, value }) => ({
      kind: "start",
      name,
      formula: String(value),
      line,
    }));
  if (word.startsWith("g")) return [{ kind: "event", name: `${word} ${rest}`, text: rest, line }];
  // Boundary conditions, named sets of values and choices of output leave the dynamics alone.
  if (/^(b|se|o)/.test(word)) return [];
  const [left, formula] = sides(rest);
  if (word.startsWith("sp") && isName.test(left))
    return [{ kind: "coupling", name: left, line, ...readCoupling(formula, line) }];
  if (word.startsWith("a") && left !== "") return [{ kind: "aux", name: left, formula, line }];
  throw new UnreadableFile(`"${word}" does not begin a statement of XPPAUT. A comment begins with #.`, line);
}

function sides(text: string): [left: string, right: string] {
  const equals = text.indexOf("=");
  return equals < 0 ? ["", ""] : [text.slice(0, equals).replaceAll(" ", ""), text.slice(equals + 1)];
}

function readEquation({ text, line }: Statement): Declaration {
  const [left, formula] = sides(text);
  const rate = derivative.exec(left);
  if (rate) return { kind: "variable", name: rate[1] ?? rate[2], formula, line };
  if (isName.test(left.replace(/^!/, "")))
    return { kind: "fixed", name: left.replace(/^!/, ""), formula, isDerived: left.startsWith("!"), line };
  if (left === "0") throw new UnreadableFile("This is an algebraic rule, which is not supported.", line);
  const [, name, inside] = call.exec(left) ?? [];
  if (inside === "0") return { kind: "start", name, formula, line };
  if (/^t\+1$/i.test(inside))
    throw new UnreadableFile(`"${left}" is a map in discrete time, not an ODE.`, line);
  if (/^t$/i.test(inside) && /\bint[[{]/i.test(formula)) throw new UnreadableFile(VOLTERRA, line);
  const args = inside?.split(",");
  if (args?.every((arg) => isName.test(arg))) return { kind: "function", name, args, formula, line };
  throw new UnreadableFile(
    `"${text.slice(0, 60)}" is not a statement of XPPAUT. A comment begins with #.`,
    line,
  );
}

export function declarationsOf(statement: Statement): Declaration[] {
  const { text, line } = statement;
  if (text.startsWith("@")) {
    if (/\bmeth\w* ?= ?(d|0\b)/i.test(text))
      throw new UnreadableFile("The discrete method makes this a map in discrete time, not an ODE.", line);
    const start = firstTime.exec(text);
    return start ? [{ kind: "clock", name: "t0", value: Number(start[1]), line }] : [];
  }
  const [, word, rest] = command.exec(text) ?? [];
  return word ? readCommand(word.toLowerCase(), rest, line) : [readEquation(statement)];
}
