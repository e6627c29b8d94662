import { constant, type Expression, symbol } from "./expression.ts";
import { suggest } from "./nearest.ts";
import { infix, type Operator, operators, PREFIX_BINDING } from "./operators.ts";
import { FormulaError, type Token, tokenize } from "./tokens.ts";

const MAX_NESTING = 500;

// Unsimplified, so that a misspelt name multiplied by zero is still seen.
const node = (op: Operator, ...args: readonly Expression[]): Expression => ({ op, args });

export interface Callable {
  readonly arity: number | "many";
  readonly build: (args: readonly Expression[]) => Expression;
}

const direct = (op: Operator): Callable => ({
  arity: operators[op].length,
  build: (args) => node(op, ...args),
});
const chained = (op: Operator): Callable => ({
  arity: "many",
  build: (args) => args.reduce((a, b) => node(op, a, b)),
});

const named = (Object.keys(operators) as Operator[]).filter((op) => !infix.has(op) && op !== "neg");
const functions = new Map<string, Callable>([
  ...named.map((op): [string, Callable] => [op, direct(op)]),
  ["min", chained("min")],
  ["max", chained("max")],
  ["pow", direct("pow")],
  ["ln", direct("log")],
  ["heaviside", { arity: 1, build: ([a]) => node("ge", a, constant(0)) }],
  ["mod", { arity: 2, build: ([a, b]) => node("sub", a, node("mul", b, node("floor", node("div", a, b)))) }],
]);

const bySymbol = new Map([...infix].map(([op, { symbol: text, binding }]) => [text, { op, binding }]));

/** What a formula may use besides the usual: functions, and names that stand for other formulas. */
interface Context {
  readonly functions?: ReadonlyMap<string, Callable>;
  readonly scope?: ReadonlyMap<string, Expression>;
}

/** Precedence climbing over the tokens of one formula. */
class Parser {
  private position = 0;
  private depth = 0;
  constructor(
    private readonly tokens: readonly Token[],
    private readonly known: ReadonlySet<string> | undefined,
    private readonly context: Context,
  ) {}

  whole(): Expression {
    const result = this.conditional();
    const { type, text, offset } = this.next();
    if (type === "end") return result;
    const hint = type !== "sign" || text === "(" ? " Write * for a product." : "";
    throw new FormulaError(`Unexpected "${text}".${hint}`, offset);
  }

  private next(): Token {
    return this.tokens[Math.min(this.position++, this.tokens.length - 1)];
  }

  private accept(sign: string): boolean {
    const { type, text } = this.tokens[this.position];
    if (type !== "sign" || text !== sign) return false;
    this.position++;
    return true;
  }

  private expect(sign: string): void {
    if (this.accept(sign)) return;
    const { type, text, offset } = this.next();
    throw new FormulaError(
      `Expected "${sign}" but ${type === "end" ? "the formula ends" : `found "${text}"`}.`,
      offset,
    );
  }

  private nested(parse: () => Expression): Expression {
    if (++this.depth > 2 * MAX_NESTING) {
      throw new FormulaError(`The formula is nested more than ${MAX_NESTING} deep.`, this.next().offset);
    }
    const result = parse();
    this.depth--;
    return result;
  }

  private conditional(): Expression {
    return this.nested(() => {
      const condition = this.binary(1);
      if (!this.accept("?")) return condition;
      const yes = this.conditional();
      this.expect(":");
      return node("if", condition, yes, this.conditional());
    });
  }

  private binary(weakest: number): Expression {
    let left = this.nested(() => this.operand());
    for (let compared = false; ;) {
      const { type, text, offset } = this.tokens[this.position];
      const found = type === "sign" ? bySymbol.get(text) : undefined;
      if (!found || found.binding < weakest) return left;
      const comparison = found.binding === infix.get("lt")!.binding;
      if (comparison && compared)
        throw new FormulaError("Comparisons do not chain: write a < b && b < c.", offset);
      compared = comparison;
      this.position++;
      const rightBinding = found.op === "pow" ? PREFIX_BINDING : found.binding + 1;
      left = node(
        found.op,
        left,
        this.nested(() => this.binary(rightBinding)),
      );
    }
  }

  private operand(): Expression {
    if (this.accept("-")) return node("neg", this.binary(PREFIX_BINDING));
    if (this.accept("!")) return node("not", this.binary(PREFIX_BINDING));
    if (this.accept("+")) return this.binary(PREFIX_BINDING);
    if (this.accept("(")) {
      const inner = this.conditional();
      this.expect(")");
      return inner;
    }
    const token = this.next();
    if (token.type === "number") return constant(Number(token.text));
    if (token.type === "quoted") return this.reference(token.text.slice(1, -1).replaceAll("``", "`"), token);
    if (token.type === "name") return this.accept("(") ? this.call(token) : this.reference(token.text, token);
    const found = token.type === "end" ? "the formula ends" : `found "${token.text}"`;
    throw new FormulaError(`Expected a number, a name or "(" but ${found}.`, token.offset);
  }

  private reference(text: string, { offset }: Token): Expression {
    const name = text.normalize("NFC");
    if (this.context.scope?.has(name)) return this.context.scope.get(name)!;
    if (!this.known || this.known.has(name)) return symbol(name);
    if (name === "pi") return constant(Math.PI);
    throw new FormulaError(`Unknown symbol "${name}".${suggest(name, this.known)}`, offset);
  }

  private call({ text, offset }: Token): Expression {
    const callable = this.context.functions?.get(text) ?? functions.get(text);
    if (!callable) {
      const hint = this.known?.has(text)
        ? ` Write ${text}*(...) for a product.`
        : suggest(text, functions.keys());
      throw new FormulaError(`Unknown function "${text}".${hint}`, offset);
    }
    const args = [this.conditional()];
    while (this.accept(",")) args.push(this.conditional());
    this.expect(")");
    if (callable.arity !== "many" && args.length !== callable.arity) {
      throw new FormulaError(`"${text}" takes ${callable.arity} argument(s), not ${args.length}.`, offset);
    }
    return callable.build(args);
  }
}

/** Reads a formula, or throws a FormulaError. Given `known`, any other symbol but `pi` is refused. */
export function parseFormula(text: string, known?: ReadonlySet<string>, context: Context = {}): Expression {
  return new Parser(tokenize(text), known, context).whole();
}
