import { UnreadableFile } from "@eprnet/tables";
import { LIMITS, TOO_MANY_NAMES } from "../limits.ts";
import type { XmlElement } from "../sbml/xml.ts";
import { element, holding, number } from "./elements.ts";
import type { Token } from "./tokens.ts";

/** All that a text has said of one name. What is said last holds. */
export interface Entity {
  readonly name: string;
  readonly line: number;
  kind?: "species" | "compartment" | "reaction" | "event";
  compartment?: string;
  isConstant?: boolean;
  isAmount?: boolean;
  label?: string;
  /** Its starting value, or the rate of a reaction. */
  value?: XmlElement;
  assigned?: XmlElement;
  rate?: XmlElement;
  reaction?: {
    readonly reversible: boolean;
    readonly reactants: readonly XmlElement[];
    readonly products: readonly XmlElement[];
  };
  event?: XmlElement;
}

const DEFAULT_COMPARTMENT = "default_compartment";

/** The text of a number, with or without its sign. */
function literal(formula: XmlElement | undefined): string | undefined {
  if (formula?.name === "cn") return formula.texts[0];
  const [head, only, more] = formula?.name === "apply" ? formula.children : [];
  return head?.name === "minus" && !more && only.name === "cn" ? `-${only.texts[0]}` : undefined;
}

/** One model of an Antimony text. */
export class Module {
  readonly entities = new Map<string, Entity>();
  /** Why it cannot be read, which matters only if it is the one that is wanted. */
  refusal?: UnreadableFile;
  label?: string;
  private unnamed = 0;

  constructor(
    readonly name: string,
    readonly line: number,
  ) {}

  entity({ text: name, line }: Pick<Token, "text" | "line">): Entity {
    if (!this.entities.has(name)) this.entities.set(name, { name, line });
    if (this.entities.size > LIMITS.names) throw new UnreadableFile(TOO_MANY_NAMES, line);
    return this.entities.get(name)!;
  }

  anonymous(prefix: string, line: number): Entity {
    while (this.entities.has(`${prefix}${this.unnamed}`)) this.unnamed++;
    return this.entity({ text: `${prefix}${this.unnamed}`, line });
  }

  /** The SBML that libAntimony would write. */
  toSbml(functions: readonly XmlElement[]): XmlElement {
    if (this.refusal) throw this.refusal;
    if (this.entities.size === 0)
      throw new UnreadableFile('The model is empty. Write its reactions, as in "A -> B; k*A".', this.line);
    const homeless = [...this.entities.values()].filter(
      ({ kind, compartment }) => kind === "species" && !compartment,
    );
    for (const species of homeless) {
      const home = this.entity({ text: DEFAULT_COMPARTMENT, line: species.line });
      home.kind = "compartment";
      home.value ??= number("1", home.line);
      species.compartment = home.name;
    }
    const entities = [...this.entities.values()];
    const quantities = entities.filter(({ kind }) => kind !== "reaction" && kind !== "event");
    const each = (
      kind: Entity["kind"],
      make: (entity: Entity, attributes: { id: string; name?: string }) => XmlElement,
    ): XmlElement[] =>
      entities
        .filter((entity) => entity.kind === kind)
        .map((entity) => make(entity, { id: entity.name, name: entity.label }));
    const rules = (
      tag: string,
      attribute: string,
      formulaOf: (entity: Entity) => XmlElement | undefined,
    ): XmlElement[] =>
      quantities.flatMap((entity) =>
        formulaOf(entity) ? holding(tag, formulaOf(entity)!, { [attribute]: entity.name }) : [],
      );
    const lists: Readonly<Record<string, readonly XmlElement[]>> = {
      FunctionDefinitions: functions,
      Compartments: each("compartment", ({ line, value }, names) =>
        element("compartment", line, [], { ...names, size: literal(value) }),
      ),
      Species: each("species", ({ line, value, compartment, isAmount, isConstant }, names) =>
        element("species", line, [], {
          ...names,
          compartment,
          hasOnlySubstanceUnits: isAmount,
          boundaryCondition: isConstant,
          [isAmount ? "initialAmount" : "initialConcentration"]: literal(value),
        }),
      ),
      Parameters: each(undefined, ({ line, value }, names) =>
        element("parameter", line, [], { ...names, value: literal(value) }),
      ),
      InitialAssignments: rules("initialAssignment", "symbol", ({ value }) =>
        literal(value) === undefined ? value : undefined,
      ),
      Rules: [
        ...rules("assignmentRule", "variable", ({ assigned }) => assigned),
        ...rules("rateRule", "variable", ({ rate }) => rate),
      ],
      Reactions: each("reaction", ({ line, reaction, value, assigned = value }, names) => {
        const sides = [
          element("listOfReactants", line, reaction?.reactants),
          element("listOfProducts", line, reaction?.products),
        ];
        return element("reaction", line, [...sides, assigned && holding("kineticLaw", assigned)], {
          ...names,
          reversible: reaction?.reversible,
        });
      }),
      Events: entities.flatMap(({ event }) => event ?? []),
    };
    const parts = Object.entries(lists).map(([name, members]) =>
      element(`listOf${name}`, this.line, members),
    );
    return element("sbml", this.line, [element("model", this.line, parts, { name: this.label })], {
      level: "3",
    });
  }
}
