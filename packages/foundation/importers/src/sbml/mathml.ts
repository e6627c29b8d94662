import { apply, constant, type Expression, suggest, symbol } from "@eprnet/expressions";
import { LIMITS } from "../limits.ts";
import type { SourceBuilder } from "../source.ts";
import { fault, numeric, readNumber } from "./elements.ts";
import { mathConstants, mathOperators } from "./operators.ts";
import type { XmlElement } from "./xml.ts";

/** As SBML Level 3 fixes it. */
const AVOGADRO = 6.02214179e23;

/** Names that hide the model's own: local parameters, or the arguments of a function. */
export type Scope = ReadonlyMap<string, Expression>;

const meaning = (csymbol: XmlElement): string =>
  csymbol.attributes.get("definitionURL")?.split("/").at(-1) ?? "";
const unwrap = (element: XmlElement | undefined): XmlElement | undefined =>
  element?.name === "semantics" ? unwrap(element.children[0]) : element;

function readConstant(element: XmlElement): number {
  const type = element.attributes.get("type") ?? "real";
  const parts = element.texts.map((part) => readNumber(part, element));
  if ((numeric(element, "base") ?? 10) !== 10) throw fault(element, "Numbers must be in base 10.");
  if (type === "e-notation" && parts.length === 2)
    return /e/i.test(element.texts[0])
      ? parts[0] * 10 ** parts[1]
      : readNumber(element.texts.join("e"), element);
  if (type === "rational" && parts.length === 2) return parts[0] / parts[1];
  if (/^(real|integer|double)$/.test(type) && parts.length === 1) return parts[0];
  throw fault(element, `This is not a number of the type "${type}".`);
}

/** Turns MathML into formulas, with every call of a function written out. */
export class MathReader {
  /** For each name whose rate of change is asked for, the name that stands for that rate. */
  readonly rates = new Map<string, string>();
  private depth = 0;

  constructor(
    private readonly builder: SourceBuilder,
    private readonly names: ReadonlySet<string>,
    private readonly functions: ReadonlyMap<string, XmlElement | undefined>,
  ) {}

  read(element: XmlElement, scope: Scope = new Map()): Expression {
    this.builder.spend("read", 1, element.line);
    if (++this.depth > 2 * LIMITS.nesting)
      throw fault(
        element,
        `Functions call themselves, or are nested deeper than the limit of ${LIMITS.nesting}.`,
      );
    const formula = this.term(element, scope);
    this.depth--;
    return formula;
  }

  rateOf(name: string, line: number): Expression {
    if (!this.rates.has(name)) this.rates.set(name, this.builder.fresh(`rate_of_${name}`, line));
    return symbol(this.rates.get(name)!);
  }

  private parts(element: XmlElement, count: number, scope: Scope): Expression[] {
    if (element.children.length !== count)
      throw fault(element, `<${element.name}> needs ${count} formula(s).`);
    return element.children.map((part) => this.read(part, scope));
  }

  private term(element: XmlElement, scope: Scope): Expression {
    const { name, line } = element;
    if (name === "cn") return constant(readConstant(element));
    if (name === "apply") return this.application(element, scope);
    if (name === "piecewise") return this.piecewise(element, scope);
    if (name === "semantics" && element.children.length > 0) return this.read(element.children[0], scope);
    if (mathConstants.has(name)) return constant(mathConstants.get(name)!);
    if (name === "ci") {
      const id = element.texts.join("");
      if (scope.has(id) || this.names.has(id)) return scope.get(id) ?? symbol(id);
      throw fault(element, `Unknown symbol "${id}".${suggest(id, [...scope.keys(), ...this.names])}`);
    }
    if (name !== "csymbol") throw fault(element, `The MathML element <${name}> is not supported here.`);
    if (meaning(element) === "time") return this.builder.time(line);
    if (meaning(element) === "avogadro") return constant(AVOGADRO);
    throw fault(element, `The csymbol "${meaning(element)}" is not supported here.`);
  }

  private piecewise({ children }: XmlElement, scope: Scope): Expression {
    const otherwise = children.find(({ name }) => name === "otherwise");
    return children
      .filter((piece) => piece !== otherwise)
      .reduceRight(
        (rest, piece) => {
          if (piece.name !== "piece") throw fault(piece, `<${piece.name}> does not belong in <piecewise>.`);
          const [value, condition] = this.parts(piece, 2, scope);
          return apply("if", condition, value, rest);
        },
        otherwise ? this.parts(otherwise, 1, scope)[0] : constant(NaN),
      );
  }

  private application(element: XmlElement, scope: Scope): Expression {
    const [first, ...rest] = element.children;
    const head = unwrap(first);
    if (!head) throw fault(element, "<apply> is empty.");
    const qualifier = rest.find(({ name }) =>
      ["root degree", "log logbase"].includes(`${head.name} ${name}`),
    );
    const args = rest.filter((arg) => arg !== qualifier).map((arg) => this.read(arg, scope));
    if (head.name === "ci") return this.call(head, args);
    if (head.name === "csymbol") {
      if (meaning(head) === "delay") return this.builder.delay(head.line);
      if (meaning(head) !== "rateOf") throw fault(head, `The csymbol "${meaning(head)}" is not supported.`);
      return this.rateOfArgument(head, args);
    }
    const operator = mathOperators.get(head.name);
    if (!operator) throw fault(head, `The MathML operator <${head.name}> is not part of SBML.`);
    if (args.length < operator.arity[0] || args.length > operator.arity[1])
      throw fault(head, `<${head.name}> cannot take ${args.length} argument(s).`);
    return operator.build(args, qualifier && this.parts(qualifier, 1, scope)[0]);
  }

  private rateOfArgument(head: XmlElement, args: readonly Expression[]): Expression {
    if (args.length === 1 && args[0].op === "symbol") return this.rateOf(args[0].name, head.line);
    throw fault(head, "rateOf takes one name.");
  }

  private call(head: XmlElement, args: readonly Expression[]): Expression {
    const id = head.texts.join("");
    if (!this.functions.has(id))
      throw fault(head, `Unknown function "${id}".${suggest(id, this.functions.keys())}`);
    const lambda = unwrap(this.functions.get(id));
    const body = lambda?.children.at(-1);
    if (lambda?.name !== "lambda" || !body) throw fault(head, `The function "${id}" has no formula.`);
    // Levels without the symbol are given a function of that name whose formula is a placeholder.
    if (id === "rateOf" && body.name === "notanumber") return this.rateOfArgument(head, args);
    const names = lambda.children
      .slice(0, -1)
      .map((bound) => unwrap(bound.children[0])?.texts.join("") ?? "");
    if (names.length !== args.length)
      throw fault(head, `"${id}" takes ${names.length} argument(s), not ${args.length}.`);
    return this.read(body, new Map(names.map((name, at) => [name, args[at]])));
  }
}
