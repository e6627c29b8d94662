import { suggest } from "@eprnet/expressions";
import { UnreadableFile } from "@eprnet/tables";
import type { XmlElement } from "./xml.ts";

export const fault = (element: XmlElement, message: string): UnreadableFile =>
  new UnreadableFile(message, element.line);

export const child = (parent: XmlElement, name: string): XmlElement | undefined =>
  parent.children.find((element) => element.name === name);

/** The children in the parent's own namespace. One that is unknown is refused, as skipping it would change the model. */
export function childrenAmong(parent: XmlElement, names: readonly string[]): XmlElement[] {
  const own = parent.children.filter(
    ({ name, prefix, attributes }) =>
      names.includes(name) || (prefix === parent.prefix && !attributes.has("xmlns")),
  );
  const stranger = own.find(({ name }) => !names.includes(name));
  if (!stranger) return own;
  throw fault(
    stranger,
    `<${stranger.name}> does not belong in <${parent.name}>.${suggest(stranger.name, names)}`,
  );
}

export const members = (parent: XmlElement, list: string, ...names: readonly string[]): XmlElement[] =>
  parent.children.filter(({ name }) => name === list).flatMap((element) => childrenAmong(element, names));

/** The formula in an element. Level 3 Version 2 lets it be left out, and the element then says nothing. */
export const mathOf = (parent: XmlElement | undefined): XmlElement | undefined => {
  const math = parent && child(parent, "math");
  if (math && math.children.length > 1) throw fault(math, "<math> holds more than one formula.");
  return math?.children[0];
};

export function text(element: XmlElement, attribute: string): string {
  const value = element.attributes.get(attribute);
  if (!value) throw fault(element, `<${element.name}> lacks its "${attribute}".`);
  return value;
}

export function readNumber(value: string, element: XmlElement): number {
  if (/^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(value)) return Number(value);
  if (/^[-+]?inf(inity)?$/i.test(value)) return value.startsWith("-") ? -Infinity : Infinity;
  if (/^nan$/i.test(value)) return NaN;
  const hint = value.includes(",") ? " SBML needs a decimal point." : "";
  throw fault(element, `<${element.name}> has "${value.slice(0, 60)}" where a number should be.${hint}`);
}

export function numeric(element: XmlElement, attribute: string): number | undefined {
  const value = element.attributes.get(attribute);
  return value === undefined ? undefined : readNumber(value, element);
}

export function flag(element: XmlElement, attribute: string, absent = false): boolean {
  const value = element.attributes.get(attribute);
  if (value === undefined) return absent;
  if (/^(true|false|1|0)$/i.test(value)) return /^(true|1)$/i.test(value);
  throw fault(element, `"${attribute}" must be true or false, not "${value.slice(0, 60)}".`);
}
