import { createRequire } from "node:module";
import { notText, UnreadableFile } from "@eprnet/tables";
import type * as FastXml from "fast-xml-parser";
import { LIMITS } from "../limits.ts";

export interface XmlElement {
  /** Without its namespace prefix. */
  readonly name: string;
  readonly prefix: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlElement[];
  /** Its runs of text; child elements part them. */
  readonly texts: readonly string[];
  readonly line: number;
}

type Parsed = Readonly<Record<string | symbol, unknown>>;

const TOO_DEEP = `Elements are nested deeper than the limit of ${LIMITS.nesting}.`;
const PROSE = ["notes", "annotation"];

// Loaded on first use, since most runs read no XML.
const library = (): typeof FastXml => createRequire(import.meta.url)("fast-xml-parser");

function lineFinder(text: string): (offset: number) => number {
  // Elements are met in the order of the text, so one pass counts every line.
  let [line, next] = [1, text.indexOf("\n")];
  return (offset) => {
    for (; next >= 0 && next < offset; next = text.indexOf("\n", next + 1)) line++;
    return line;
  };
}

function firstTooDeep(text: string): number {
  let depth = 0;
  for (const { 0: mark, index } of text.matchAll(/<\/|\/>|<(?![!?])/g))
    if ((depth += mark === "<" ? 1 : -1) > LIMITS.nesting) return index;
  return 0;
}

function parse(text: string): Parsed[] {
  const { XMLParser, XMLValidator } = library();
  const entity = /<!ENTITY\s/.exec(text);
  if (entity) {
    const message = "The file declares an XML entity. Entities are never resolved; write its text in place.";
    throw new UnreadableFile(message, lineFinder(text)(entity.index));
  }
  const verdict = XMLValidator.validate(text.trimStart());
  if (verdict !== true) {
    const skipped = lineFinder(text)(text.length - text.trimStart().length) - 1;
    const reason = verdict.err.msg.replace(/\s+/g, " ").slice(0, 200);
    throw new UnreadableFile(`This is not well-formed XML: ${reason}`, verdict.err.line + skipped);
  }
  const parser = new XMLParser({
    preserveOrder: true,
    captureMetaData: true,
    ignoreAttributes: false,
    ignorePiTags: true,
    parseTagValue: false,
    htmlEntities: true,
    maxNestedTags: 5 * LIMITS.nesting,
    stopNodes: PROSE.map((name) => `..${name}`),
  });
  try {
    return parser.parse(text);
  } catch (error) {
    const reason = (error as Error).message.slice(0, 200);
    if (/nested tags/i.test(reason)) throw new UnreadableFile(TOO_DEEP, lineFinder(text)(firstTooDeep(text)));
    // What passes the validator and stops the parser is a declaration or an instruction.
    throw new UnreadableFile(
      `This is not well-formed XML: ${reason}`,
      lineFinder(text)(text.search(/<[?!](?!--)/)),
    );
  }
}

/** The root element, without notes and annotations. */
export function parseXml(text: string): XmlElement {
  const place = library().XMLParser.getMetaDataSymbol() as unknown as symbol;
  const lineAt = lineFinder(text);

  function convert(nodes: readonly Parsed[], depth = 0): XmlElement[] {
    return nodes.flatMap((node) => {
      const tag = Object.keys(node).find((key) => key !== ":@")!;
      const name = tag.slice(tag.indexOf(":") + 1);
      if (tag === "#text" || tag.startsWith("?") || PROSE.includes(name)) return [];
      const line = lineAt((node[place] as FastXml.XMLMetaData | undefined)?.startIndex ?? 0);
      if (depth > LIMITS.nesting) throw new UnreadableFile(TOO_DEEP, line);
      const content = node[tag] as Parsed[];
      const attributes = Object.entries((node[":@"] ?? {}) as Record<string, string>);
      // Bytes of another code page do no harm in prose, but two ids could become one.
      if (attributes.some(([key, value]) => key === "@_id" && value.includes("\uFFFD"))) throw notText(line);
      return {
        name,
        prefix: tag.slice(0, Math.max(0, tag.indexOf(":"))),
        line,
        attributes: new Map(attributes.map(([key, value]) => [key.slice("@_".length), value])),
        texts: content.flatMap((child) => (typeof child["#text"] === "string" ? child["#text"].trim() : [])),
        children: convert(content, depth + 1),
      };
    });
  }
  const [root] = convert(parse(text));
  if (!root) throw new UnreadableFile("The file holds no XML element.", 1);
  return root;
}
