import { apply, constant, type Expression, sum, symbol } from "@eprnet/expressions";
import { listed } from "../draft.ts";
import type { SourceBuilder } from "../source.ts";
import { child, childrenAmong, fault, flag, mathOf, members, numeric, text } from "./elements.ts";
import type { MathReader } from "./mathml.ts";
import type { XmlElement } from "./xml.ts";

export interface SbmlReaction {
  readonly name: string;
  readonly reversible: boolean;
  /** Products less reactants, by species. */
  readonly stoichiometry: ReadonlyMap<string, Expression>;
}

const PARTS = ["listOfReactants", "listOfProducts", "listOfModifiers", "kineticLaw"];

export const referencesOf = (reaction: XmlElement, list: "Reactants" | "Products"): XmlElement[] =>
  members(reaction, `listOf${list}`, "speciesReference");

/** Gives a parameter its value. One that has none stands in the way only where it is used. */
export function valueOrObstacle(builder: SourceBuilder, name: string, element: XmlElement): void {
  const value = numeric(element, "value");
  if (value !== undefined) return builder.parameter(name, value);
  const message = `The parameter "${name}" has no value. Give it one with --set ${name}=value.`;
  builder.obstacles.set(name, { message, line: element.line });
}

/** A local parameter k of the reaction R becomes the parameter R_k. */
function readRate(builder: SourceBuilder, math: MathReader, name: string, law: XmlElement): Expression {
  childrenAmong(law, ["math", "listOfParameters", "listOfLocalParameters"]);
  const locals = [
    ...members(law, "listOfParameters", "parameter"),
    ...members(law, "listOfLocalParameters", "localParameter"),
  ].map((local): [string, Expression] => {
    const global = builder.fresh(`${name}_${text(local, "id")}`, local.line);
    valueOrObstacle(builder, global, local);
    return [text(local, "id"), symbol(global)];
  });
  return math.read(mathOf(law)!, new Map(locals));
}

/** Defines each reaction's name as its rate. `named` holds the references whose stoichiometry is a symbol. */
export function readReactions(
  builder: SourceBuilder,
  math: MathReader,
  reactions: readonly XmlElement[],
  species: ReadonlySet<string>,
  named: ReadonlySet<XmlElement>,
): SbmlReaction[] {
  function countOf(reference: XmlElement): Expression {
    if (named.has(reference)) return symbol(text(reference, "id"));
    const formula = mathOf(childrenAmong(reference, ["stoichiometryMath"])[0]);
    return formula ? math.read(formula) : constant(numeric(reference, "stoichiometry") ?? 1);
  }

  const lawless: string[] = [];
  const read = reactions.flatMap((reaction) => {
    const name = text(reaction, "id");
    childrenAmong(reaction, PARTS);
    const law = child(reaction, "kineticLaw");
    if (!law || !mathOf(law)) {
      lawless.push(name);
      builder.define(name, constant(0));
      return [];
    }
    builder.define(name, readRate(builder, math, name, law), law.line);
    const stoichiometry = new Map<string, Expression>();
    for (const list of ["Reactants", "Products"] as const) {
      for (const reference of referencesOf(reaction, list)) {
        const id = text(reference, "species");
        if (!species.has(id)) throw fault(reference, `There is no species "${id}".`);
        const count = list === "Products" ? countOf(reference) : apply("neg", countOf(reference));
        stoichiometry.set(id, sum([stoichiometry.get(id) ?? constant(0), count]));
      }
    }
    return { name, reversible: flag(reaction, "reversible", true), stoichiometry };
  });
  if (lawless.length > 0) {
    const message = `These reactions have no kinetic law, and are taken not to run: ${listed(lawless)}.`;
    builder.warnings.push({ code: "missing-rate", message });
  }
  return read;
}
