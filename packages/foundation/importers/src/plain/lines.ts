import { NAME } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";

export interface Equation {
  readonly kind: "rate" | "start" | "value" | "function";
  readonly name: string;
  readonly args: readonly string[];
  readonly formula: string;
  readonly line: number;
}

const SIDES: ReadonlyArray<readonly [Equation["kind"], RegExp]> = (
  [
    ["rate", String.raw`d(${NAME})(?:\(t\))?/dt`],
    ["rate", String.raw`d\((${NAME})\)/dt`],
    ["rate", String.raw`d\[(${NAME})\]/dt`],
    ["rate", String.raw`d/dt\(?(${NAME})\)?`],
    ["rate", String.raw`(${NAME})['’′](?:\(t\))?`],
    ["start", String.raw`(${NAME})\(0\)`],
    ["start", String.raw`\[(${NAME})\]\(0\)`],
    ["value", `(${NAME})`],
    ["function", String.raw`(${NAME})\((${NAME}(?:,${NAME})*)\)`],
  ] as const
).map(([kind, pattern]) => [kind, new RegExp(`^${pattern}$`, "u")]);

/** A semicolon ends an equation, and so does a comma before another. */
const BETWEEN = new RegExp(String.raw`;|,(?=\s*${NAME}(?:\(0\))?\s*=(?!=))`, "u");
const CONCENTRATION = new RegExp(String.raw`\[(${NAME})\]`, "gu");

function equationOf(text: string, line: number): Equation {
  const equals = text.indexOf("=");
  const left = text.slice(0, Math.max(0, equals)).replace(/:$/, "");
  const isSplit = /[\p{L}\p{N}]\s+[\p{L}\p{N}]/u.test(left.replace(/^d\s|\/\s*d\s*t\s*/g, "/"));
  for (const [kind, pattern] of isSplit ? [] : SIDES) {
    const [, name, args] = pattern.exec(left.replace(/\s/g, "")) ?? [];
    if (name)
      return {
        kind,
        name,
        args: args?.split(",") ?? [],
        formula: text.slice(equals + 1).replace(CONCENTRATION, "$1"),
        line,
      };
  }
  const hint = /['’′]{2}|d\^?[2²]/.test(left)
    ? "Write a second derivative as two equations, such as dx/dt = v and dv/dt = -x."
    : 'Write one equation to a line, as "dx/dt = a - k*x", "k = 2" or "x(0) = 1". A comment begins with #.';
  throw new UnreadableFile(`"${text.slice(0, 60)}" is not an equation that can be read. ${hint}`, line);
}

/** A formula goes on in the next line where its own ends with an operator, "\" or "...", or the next begins with an operator. */
export function equationsIn(content: string): Equation[] {
  const statements: Array<{ parts: string[]; line: number }> = [];
  let isOpen = false;
  for (const [index, raw] of content.split("\n").entries()) {
    const text = raw.replace(/(#|\/\/|^\s*%|\s%\s+\p{L}).*/u, "").trim();
    if (text === "") continue;
    const part = text.replace(/(\\|\.\.\.)$/, "");
    if (statements.length > 0 && (isOpen || /^[-+−*/)]/.test(text))) statements.at(-1)!.parts.push(part);
    else statements.push({ parts: [part], line: index + 1 });
    isOpen = part !== text || /[-+−*/^(=]$/.test(text);
  }
  return statements.flatMap(({ parts, line }) =>
    parts
      .join(" ")
      .replace(/,$/, "")
      .split(BETWEEN)
      .filter((text) => text.trim() !== "")
      .map((text) => equationOf(text.trim(), line)),
  );
}
