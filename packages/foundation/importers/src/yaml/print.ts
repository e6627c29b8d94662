import type { Model } from "@eprnet/dynamics";
import { Document, isScalar, visit } from "yaml";

const WIDTH = 100;

function wrap(text: string): string[] {
  const lines = [""];
  for (const word of text.split(/[\s\p{Cc}]+/u)) {
    if (lines[lines.length - 1].length + word.length >= WIDTH) lines.push("");
    lines[lines.length - 1] += ` ${word}`;
  }
  return lines;
}

const unlessEmpty = (record: object): object | undefined =>
  Object.keys(record).length > 0 ? record : undefined;

/** A model file that reads back to the same model, with its notes as comments. */
export function printModelFile(model: Model): string {
  const { name, description, noise, diffusion, calculus, potential, notes = [] } = model;
  const variables = model.variables.map(
    ({ name, range, walls, scale, knee, initial, drift }) =>
      [name, { range, walls: walls === "none" ? undefined : walls, scale, knee, initial, drift }] as const,
  );
  const document = new Document(
    {
      version: 1,
      name,
      description,
      parameters: unlessEmpty(model.parameters),
      definitions: unlessEmpty(model.definitions),
      variables: new Map(variables),
      noise,
      diffusion,
      calculus,
      potential,
    },
    { aliasDuplicateObjects: false, merge: true },
  );
  visit(document, { Seq: (_, node) => void (node.flow = node.items.every(isScalar)) });
  document.commentBefore = notes.map((note) => wrap(note).join("\n")).join("\n \n") || null;
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
