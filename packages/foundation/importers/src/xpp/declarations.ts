import { UnreadableFile } from "@eprnet/tables";
import type { Statement } from "./lines.ts";

export type Declaration = { readonly name: string; readonly line: number } & (
  | { readonly kind: "variable" | "fixed" | "aux" | "start"; readonly formula: string }
  | { readonly kind: "function"; readonly formula: string; readonly args: readonly string[] }
  | { readonly kind: "parameter"; readonly value: number }
  | { readonly kind: "wiener" }
  | { readonly kind: "event"; readonly text: string }
  | { readonly kind: "clock"; readonly value: number }
);

export const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
export const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?`;
const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`, "iu");

const isName = whole(NAME);
const derivative = whole(`(?:(${NAME})['’′]|d(${NAME})/dt)`);
const call = whole(`(${NAME})\\((.*)\\)`);
const item = whole(`(${NAME})(?:\\(0\\))?(?:=([-+]?${NUMBER}))?`);
const firstTime = new RegExp(String.raw`\bt0 ?= ?([-+]?${NUMBER})`, "i");
const command = /^(\p{L}+) ([^=('’′/].*)$/u;

/** XPPAUT knows a keyword by its first letter or two. */
const UNSUPPORTED: ReadonlyArray<readonly [RegExp, string]> = [
  [/^ma/, "Markov variables jump, and are not supported."],
  [/^ta/, "Tables are not supported. Write the function as a formula."],
  [/^so/, "This is an algebraic rule, which is not supported."],
  [/^v/, "Volterra equations have a memory, a kind of delay, and are not supported."],
  [/^(sp|ex|gr)/, "This statement is not supported."],
];

function items(list: string, line: number): Array<{ name: string; value: number }> {
  const parts = list
    .replace(/ ?= ?/g, "=")
    .replaceAll("−", "-")
    .split(/[ ,;]+/)
    .filter(Boolean);
  return parts.map((part) => {
    const match = item.exec(part);
    if (match && Number.isFinite(Number(match[2] ?? 0)))
      return { name: match[1], value: Number(match[2] ?? 0) };
    const hint = /^\d/.test(part)
      ? "Commas part the items here, so write numbers with a decimal point."
      : "For a value that is a formula, write a line !name=formula.";
    throw new UnreadableFile(`Expected name=number but found "${part.slice(0, 60)}". ${hint}`, line);
  });
}

function readCommand(word: string, rest: string, line: number): Declaration[] {
  const refusal = UNSUPPORTED.find(([keyword]) => keyword.test(word));
  if (refusal) throw new UnreadableFile(`"${word}": ${refusal[1]}`, line);
  if (/^[pn]/.test(word)) return items(rest, line).map((entry) => ({ kind: "parameter", line, ...entry }));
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
  if (word.startsWith("a") && isName.test(left)) return [{ kind: "aux", name: left, formula, line }];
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
    return { kind: "fixed", name: left.replace(/^!/, ""), formula, line };
  if (left === "0") throw new UnreadableFile("This is an algebraic rule, which is not supported.", line);
  const [, name, inside] = call.exec(left) ?? [];
  if (inside === "0") return { kind: "start", name, formula, line };
  if (/^t\+1$/i.test(inside))
    throw new UnreadableFile(`"${left}" is a map in discrete time, not an ODE.`, line);
  if (/^t$/i.test(inside) && /\bint[[{]/i.test(formula)) throw new UnreadableFile(UNSUPPORTED[3][1], line);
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
