import type { XmlElement } from "../sbml/xml.ts";

/** An element of SBML or MathML, made for something on a line of Antimony. */
export const element = (
  name: string,
  line: number,
  children: ReadonlyArray<XmlElement | undefined> = [],
  attributes: Readonly<Record<string, string | boolean | undefined>> = {},
  text?: string,
): XmlElement => ({
  name,
  prefix: "",
  line,
  children: children.filter((child) => child !== undefined),
  attributes: new Map(
    Object.entries(attributes).flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]])),
  ),
  texts: text === undefined ? [] : [text],
});

export const identifier = (name: string, line: number): XmlElement => element("ci", line, [], {}, name);

export const number = (text: string, line: number): XmlElement => element("cn", line, [], {}, text);

/** An element that holds a formula. */
export const holding = (
  name: string,
  formula: XmlElement,
  attributes?: Parameters<typeof element>[3],
): XmlElement => element(name, formula.line, [element("math", formula.line, [formula])], attributes);
