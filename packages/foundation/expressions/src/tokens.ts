/** A formula that cannot be read; `offset` counts characters from its start. */
export class FormulaError extends Error {
  readonly offset: number;
  constructor(message: string, offset: number) {
    super(message);
    this.offset = offset;
  }
}

export interface Token {
  readonly type: "number" | "name" | "quoted" | "sign" | "end";
  readonly text: string;
  readonly offset: number;
}

/** The pattern of a name that needs no quotes. */
export const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
export const plainName = new RegExp(`^${NAME}$`, "u");

const patterns: ReadonlyArray<readonly [Token["type"], RegExp]> = [
  ["number", /(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?/y],
  ["name", new RegExp(NAME, "uy")],
  ["quoted", /`(?:[^`]|``)+`/y],
  ["sign", /\*\*|[<>=!]=|&&|\|\||[-+*/^(),?:<>!]/y],
];

/** Signs as they arrive when a formula is pasted from a paper. */
const lookalikes: Readonly<Record<string, string>> = {
  "−": "-",
  "–": "-",
  "·": "*",
  "⋅": "*",
  "×": "*",
  "≤": "<=",
  "≥": ">=",
};

function tokenAt(text: string, offset: number): Token {
  for (const [type, pattern] of patterns) {
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (match) return { type, text: match[0], offset };
  }
  throw new FormulaError(`Unexpected character "${text[offset]}".`, offset);
}

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = 0; offset < text.length;) {
    const character = text[offset];
    if (/\s/.test(character)) offset++;
    else if (character in lookalikes)
      tokens.push({ type: "sign", text: lookalikes[character], offset: offset++ });
    else {
      const token = tokenAt(text, offset);
      offset += token.text.length;
      tokens.push(token.text === "**" ? { ...token, text: "^" } : token);
    }
  }
  return [...tokens, { type: "end", text: "", offset: text.length }];
}
