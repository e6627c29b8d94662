import { evaluate, FormulaError, parseFormula } from "@eprnet/expressions";
import { notText, UnreadableFile } from "@eprnet/tables";
import { LIMITS } from "../limits.ts";

export interface Statement {
  readonly text: string;
  readonly line: number;
}

const SPAN = /\[ *(\d+) *\.\. *(\d+) *\]/;

/** The statements up to `done`, with continued lines joined and comments dropped. */
function joinLines(content: string): Statement[] {
  const statements: Statement[] = [];
  let open: Statement | undefined;
  for (const [index, raw] of content.split("\n").entries()) {
    const trimmed = raw.trim();
    if (/^#include\s/.test(trimmed))
      throw new UnreadableFile("#include is not supported. Paste that file's lines in its place.", index + 1);
    const part = trimmed.startsWith('"') ? "" : trimmed.split("#")[0].trim();
    if (part.includes("\uFFFD")) throw notText(index + 1);
    const statement = { text: (open?.text ?? "") + part.replace(/\s+/g, " "), line: open?.line ?? index + 1 };
    open = part.endsWith("\\") ? { ...statement, text: statement.text.slice(0, -1) } : undefined;
    if (open) continue;
    if (/^d(one)?( [^=('’′/].*)?$/i.test(statement.text)) break;
    if (statement.text !== "") statements.push(statement);
  }
  return open ? [...statements, open] : statements;
}

/** Writes the value of each [formula of j] in its place. */
function atIndex({ text, line }: Statement, index: number): Statement {
  if (/\[[^\]]*$/.test(text)) throw new UnreadableFile('A "[" opens here and is not closed.', line);
  const filled = text.replace(SPAN, String(index)).replace(/\[([^[\]]*)\]/g, (whole, formula: string) => {
    try {
      return String(evaluate(parseFormula(formula.toLowerCase(), new Set("j")), () => index));
    } catch (error) {
      throw error instanceof FormulaError ? new UnreadableFile(`In ${whole}: ${error.message}`, line) : error;
    }
  });
  return { text: filled, line };
}

/** Outside an array, x[2] is x2. */
const withFixedIndices = ({ text, line }: Statement): Statement => ({
  text: text.replace(/\[ *(\d+) *\]/g, "$1"),
  line,
});

/** A file's statements, with arrays (x[1..3]'=…, and blocks from %[1..3] to %) written out. */
export function statementsOf(content: string): Statement[] {
  const [joined, statements] = [joinLines(content), new Array<Statement>()];
  let characters = 0;
  for (let at = 0; at < joined.length; at++) {
    const { text, line } = joined[at];
    const span = SPAN.exec(text);
    if (!span) {
      // Other lines that start with % are comments by custom.
      if (!text.startsWith("%")) statements.push(withFixedIndices(joined[at]));
      continue;
    }
    const block = text.startsWith("%") ? [] : [joined[at]];
    if (block.length === 0) {
      while (++at < joined.length && !joined[at].text.startsWith("%")) block.push(joined[at]);
      if (at === joined.length) throw new UnreadableFile("This block is not closed by a line with %.", line);
    }
    const [first, last] = [Number(span[1]), Number(span[2])];
    const count = Math.abs(last - first) + 1;
    characters += count * block.reduce((total, part) => total + part.text.length, 1);
    if (!(count <= LIMITS.names && characters <= LIMITS.plainBytes))
      throw new UnreadableFile("Written out, this array passes the limit on the size of a model.", line);
    for (let step = 0; step < count; step++)
      for (const part of block) statements.push(atIndex(part, first + step * Math.sign(last - first)));
  }
  return statements;
}
