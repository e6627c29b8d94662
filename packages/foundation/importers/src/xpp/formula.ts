import {
  add,
  apply,
  constant,
  type Expression,
  mul,
  type Operator,
  substitute,
  suggest,
  symbol,
} from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import { LIMITS } from "../limits.ts";
import { convolved, type Coupling } from "./couplings.ts";
import { NUMBER } from "./declarations.ts";
import { binaries, builtIns, unsupported } from "./functions.ts";
import { interpolate, pointOf } from "./tables.ts";
import { isPlainName, type Vocabulary } from "./vocabulary.ts";

interface Written {
  readonly formula: string;
  readonly line: number;
}

const isNumber = new RegExp(`^${NUMBER}$`, "iu");
/** The index of a sum. */
const INDEX = "i'";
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
    private scope: ReadonlyMap<string, Expression>,
    private depth: number,
  ) {
    this.tokens = written.formula.replaceAll("−", "-").match(vocabulary.token) ?? [];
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
    const key = token.toLowerCase();
    if (token === "(") return [this.single()];
    if (!isPlainName.test(token) && !isNumber.test(token) && key !== INDEX && !this.vocabulary.names.has(key))
      this.unexpected('a number, a name or "("');
    this.position++;
    if (isNumber.test(token)) return [constant(Number(token))];
    return [
      this.tokens[this.position] === "(" ? this.applied(token, this.bracketed()) : this.reference(token),
    ];
  }

  private reference(token: string): Expression {
    const [key, { names, builder }] = [token.toLowerCase(), this.vocabulary];
    if (this.scope.has(key) || names.has(key)) return this.scope.get(key) ?? symbol(names.get(key)!);
    if (key === "pi") return constant(Math.PI);
    if (key === "t") return add(builder.time(this.written.line, "t"), constant(this.vocabulary.firstTime));
    if (key === INDEX) this.fail("i' is the index of a sum, and stands in none.");
    if (key === "int") this.fail("Integrals over the past are a kind of delay, and are not supported.");
    this.fail(`Unknown symbol "${token}".${suggest(token, names.values())}`);
  }

  private within(written: Written, scope: Iterable<readonly [string, Expression]> = []): Expression {
    return new Parser(written, this.vocabulary, new Map(scope), this.depth + 1).whole();
  }

  /** The whole part of a formula that counts or picks terms, and so must be known now. */
  private wholeNumber(formula: Expression): number {
    const { meanings, counters, builder } = this.vocabulary;
    const known = (part: Expression, depth: number): Expression =>
      substitute(part, (name) => {
        const [meaning, obstacle] = [meanings.get(name), builder.obstacles.get(name)];
        if (obstacle) this.fail(obstacle.message);
        if (meaning?.kind === "fixed" && depth < LIMITS.nesting)
          return known(this.within(meaning), depth + 1);
        if (meaning?.kind !== "parameter")
          this.fail(
            `Which terms this formula has depends on "${name}", and only numbers and parameters may say that.`,
          );
        counters.add(name);
        return constant(meaning.value);
      });
    const value = known(formula, 0);
    return value.op === "number" && Math.abs(value.value) < 2 ** 31
      ? Math.trunc(value.value)
      : this.fail("A limit or an index here is not a number of ordinary size.");
  }

  /** sum(first,last)of(term), written out by reading the term once for each index. */
  private sum(limits: readonly Expression[]): Expression {
    if (limits.length !== 2 || !this.accept("of")) this.fail("Write a sum as sum(first,last)of(term).");
    const [[first, last], start, outer] = [
      limits.map((limit) => this.wholeNumber(limit)),
      this.position,
      this.scope,
    ];
    let total = constant(0);
    for (let index = first; index <= Math.max(first, last); index++) {
      [this.position, this.scope] = [start, new Map(outer).set(INDEX, constant(index))];
      const term = this.single();
      this.vocabulary.builder.spend("read", this.position - start, this.written.line);
      if (index <= last) total = add(total, term);
    }
    this.scope = outer;
    return total;
  }

  private shifted(root: Expression, by: number): Expression {
    const name =
      root.op === "symbol"
        ? root.name
        : this.fail("shift starts from the name of a variable or a parameter.");
    const row = this.vocabulary.rows.find((names) => names.includes(name));
    return symbol(
      row?.[row.indexOf(name) + by] ?? this.fail(`No name is declared ${by} places from "${name}".`),
    );
  }

  private entry(name: string, index: number): Expression {
    const table = this.vocabulary.functions.get(name);
    if (table?.kind !== "table") this.fail(`"${name}" is not a table.`);
    if (index >= table.count)
      this.fail(`The table "${name}" has ${table.count} points, and more are needed.`);
    return this.within(table, [["t", pointOf(table, constant(index))]]);
  }

  private weight(table: string, index: number): Expression {
    const [{ entries, builder }, key] = [this.vocabulary, `${table}_${index}`];
    if (entries.has(key)) return entries.get(key)!;
    const formula = this.entry(table, index);
    const name = formula.op === "number" ? undefined : builder.fresh(key, this.written.line);
    if (name) builder.define(name, formula);
    return entries.set(key, name ? symbol(name) : formula).get(key)!;
  }

  private element(coupling: Coupling, index: number): Expression {
    const { ends, length, width, weights, places, root, pairing } = coupling;
    let total = constant(0);
    for (let term = 0; term < width && index >= 0 && index < length; term++) {
      this.vocabulary.builder.spend("read", 1, this.written.line);
      const at = ends ? term : index * width + term;
      const place = ends
        ? convolved(coupling, index, term)
        : places
          ? this.wholeNumber(this.entry(places, at))
          : term;
      if (place < 0) continue;
      const source = this.shifted(this.reference(root), place);
      const value = pairing
        ? this.applied(pairing.name, [source, this.shifted(this.reference(pairing.root), index)])
        : source;
      total = add(total, mul(this.weight(weights, at), value));
    }
    return total;
  }

  private applied(token: string, args: readonly Expression[]): Expression {
    const [key, { functions, builder }, { line }] = [token.toLowerCase(), this.vocabulary, this.written];
    const [own, builtIn] = [functions.get(key), builtIns.get(key)];
    if (!own) {
      if (unsupported.has(key)) return builder.obstacle(`"${token}" ${unsupported.get(key)}`, line);
      if (/^(delay|del_shft)$/.test(key)) return builder.delay(line);
      if (key === "sum") return this.sum(args);
    }
    const arity = own
      ? own.kind === "function"
        ? own.args.length
        : 1
      : key === "shift"
        ? 2
        : builtIn?.arity;
    if (arity === undefined)
      this.fail(`Unknown function "${token}".${suggest(token, [...functions.keys(), ...builtIns.keys()])}`);
    if (args.length !== arity) this.fail(`"${token}" takes ${arity} argument(s), not ${args.length}.`);
    if (!own) return builtIn ? builtIn.build(args) : this.shifted(args[0], this.wholeNumber(args[1]));
    if (own.kind === "coupling") return this.element(own, this.wholeNumber(args[0]));
    if (own.kind === "table") return interpolate(own, args[0], (t) => this.within(own, [["t", t]]));
    const index = this.scope.has(INDEX) ? [[INDEX, this.scope.get(INDEX)!] as const] : [];
    return this.within(own, [
      ...index,
      ...own.args.map((name, at) => [name.toLowerCase(), args[at]] as const),
    ]);
  }
}

/** Reads a formula as XPPAUT does, with every call of the file's functions written out. */
export const readFormula = (written: Written, vocabulary: Vocabulary): Expression =>
  new Parser(written, vocabulary, new Map(), 0).whole();
