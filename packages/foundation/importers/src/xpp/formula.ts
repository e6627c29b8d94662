import { add, apply, constant, type Expression, type Operator, suggest, symbol } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { LIMITS } from "../limits.ts";
import type { SourceBuilder } from "../source.ts";
import { NAME, NUMBER } from "./declarations.ts";
import { binaries, builtIns, unsupported } from "./functions.ts";

interface Written {
  readonly formula: string;
  readonly line: number;
}

/** What formulas can use. Keys are in lower case, as XPPAUT ignores case. */
export interface Vocabulary {
  readonly builder: SourceBuilder;
  readonly names: ReadonlyMap<string, string>;
  readonly functions: ReadonlyMap<string, Written & { readonly args: readonly string[] }>;
  /** The value of t at the start. */
  readonly firstTime: number;
  /** Gathers the lines that XPPAUT groups otherwise than a reader would. */
  readonly surprises: Set<number>;
}

const TOKEN = new RegExp(String.raw`${NUMBER}|${NAME}|\*\*|[<>=!]=|\S`, "giu");
const [isName, isNumber] = [NAME, NUMBER].map((pattern) => new RegExp(`^${pattern}$`, "iu"));
const TIGHTEST = 3;

/** A formula, with its last operator if no brackets enclose it. */
type Parsed = readonly [formula: Expression, bare?: Operator];

const family = (op?: Operator): string =>
  !op ? "" : /^(and|or)$/.test(op) ? op : /^(lt|le|gt|ge|eq|ne)$/.test(op) ? "comparison" : "arithmetic";
const surprising = (outer: Operator, inner?: Operator): boolean =>
  (outer === "pow" && inner === "pow") ||
  (family(outer) === "arithmetic" && inner !== undefined && family(inner) !== "arithmetic");

class Parser {
  private readonly tokens: string[];
  private position = 0;

  constructor(
    private readonly written: Written,
    private readonly vocabulary: Vocabulary,
    private readonly scope: ReadonlyMap<string, Expression>,
    private depth: number,
  ) {
    this.tokens = written.formula.replaceAll("−", "-").match(TOKEN) ?? [];
    vocabulary.builder.spend("read", this.tokens.length, written.line);
  }

  whole(): Expression {
    const [formula] = this.binary(1);
    return this.position < this.tokens.length ? this.unexpected("an operator") : formula;
  }

  private fail(message: string): never {
    throw new UnreadableFile(message, this.written.line);
  }

  private unexpected(wanted: string): never {
    const found = this.tokens.at(this.position);
    const hint = found === "," ? " Write numbers with a decimal point." : "";
    this.fail(`Expected ${wanted} but ${found ? `found "${found}"` : "the formula ends"}.${hint}`);
  }

  private accept(token: string): boolean {
    return this.tokens.at(this.position)?.toLowerCase() === token && ++this.position > 0;
  }

  private combine(op: Operator, ...parts: readonly Parsed[]): Parsed {
    if (parts.some(([, bare]) => surprising(op, bare))) this.vocabulary.surprises.add(this.written.line);
    return [apply(op, ...parts.map(([formula]) => formula)), op];
  }

  private binary(weakest: number): Parsed {
    if (++this.depth > 4 * LIMITS.nesting)
      this.fail(
        `Functions call themselves, or brackets are nested deeper than the limit of ${LIMITS.nesting}.`,
      );
    let left = this.operand();
    for (let next; (next = binaries.get(this.tokens[this.position])) && next[1] >= weakest;) {
      this.position++;
      left = this.combine(next[0], left, this.binary(next[1] + 1));
    }
    this.depth--;
    return left;
  }

  private bracketed(): Expression[] {
    if (!this.accept("(")) this.unexpected('"("');
    const parts = [this.binary(1)[0]];
    while (this.accept(",")) parts.push(this.binary(1)[0]);
    return this.accept(")") ? parts : this.unexpected('")"');
  }

  private single(): Expression {
    const [formula, extra] = this.bracketed();
    return extra ? this.fail('Unexpected ",". Write numbers with a decimal point.') : formula;
  }

  private operand(): Parsed {
    if (this.accept("-")) return this.combine("neg", this.binary(TIGHTEST));
    if (this.accept("+")) return this.binary(TIGHTEST);
    if (this.accept("not")) return [apply("not", this.binary(TIGHTEST)[0])];
    if (this.accept("if")) {
      const branch = (word: string): Expression =>
        this.accept(word) ? this.single() : this.unexpected(`"${word}"`);
      return [apply("if", this.single(), branch("then"), branch("else"))];
    }
    const token = this.tokens.at(this.position) ?? "";
    if (token === "(") return [this.single()];
    if (!isName.test(token) && !isNumber.test(token)) this.unexpected('a number, a name or "("');
    this.position++;
    if (isNumber.test(token)) return [constant(Number(token))];
    return [this.tokens[this.position] === "(" ? this.call(token) : this.reference(token)];
  }

  private reference(token: string): Expression {
    const [key, { names, builder }] = [token.toLowerCase(), this.vocabulary];
    if (this.scope.has(key) || names.has(key)) return this.scope.get(key) ?? symbol(names.get(key)!);
    if (key === "pi") return constant(Math.PI);
    if (key === "t") return add(builder.time(this.written.line, "t"), constant(this.vocabulary.firstTime));
    if (key === "int") this.fail("Integrals over the past are a kind of delay, and are not supported.");
    this.fail(`Unknown symbol "${token}".${suggest(token, names.values())}`);
  }

  private call(token: string): Expression {
    const [key, { functions, builder }] = [token.toLowerCase(), this.vocabulary];
    const [own, builtIn] = [functions.get(key), builtIns.get(key)];
    if (!own && unsupported.has(key)) this.fail(`The XPPAUT function "${token}" is not supported.`);
    const args = this.bracketed();
    if (!own && /^(delay|del_shft)$/.test(key)) return builder.delay(this.written.line);
    const arity = own?.args.length ?? builtIn?.arity;
    if (arity === undefined)
      this.fail(`Unknown function "${token}".${suggest(token, [...functions.keys(), ...builtIns.keys()])}`);
    if (args.length !== arity) this.fail(`"${token}" takes ${arity} argument(s), not ${args.length}.`);
    if (!own) return builtIn!.build(args);
    const scope = new Map(own.args.map((name, at) => [name.toLowerCase(), args[at]]));
    return new Parser(own, this.vocabulary, scope, this.depth + 1).whole();
  }
}

/** Reads a formula as XPPAUT does, with every call of the file's functions written out. */
export const readFormula = (written: Written, vocabulary: Vocabulary): Expression =>
  new Parser(written, vocabulary, new Map(), 0).whole();
