import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
} from "yaml";
import { BadInput, badInput, messageOf, type Path, type Problem } from "./errors.ts";

const MOST_ALIASES = 10_000;

/** A parsed YAML file that can say where each of its values stands. */
export class YamlSource {
  readonly value: unknown;
  private readonly document: Document;
  private readonly lines = new LineCounter();

  /** Throws BadInput when the text is not YAML. */
  constructor(
    readonly file: string,
    private readonly text: string,
  ) {
    this.document = parseDocument(text, {
      lineCounter: this.lines,
      prettyErrors: false,
      merge: true,
      stringKeys: true,
      // The library's own check takes time quadratic in the keys of a map.
      uniqueKeys: false,
      logLevel: "silent",
    });
    const [fault] = [...this.document.errors, ...this.document.warnings];
    if (fault) {
      const message =
        fault.code === "MULTIPLE_DOCS" ? "the file holds more than one document" : fault.message;
      throw new BadInput({
        problems: [{ ...this.at(fault.pos[0]), message: `This is not valid YAML: ${message}.` }],
      });
    }
    visit(this.document, {
      Map: (_key, map) => {
        const seen = new Set<unknown>();
        for (const { key } of map.items) {
          if (!isScalar(key)) continue;
          if (seen.has(key.value))
            throw badInput(
              `This is not valid YAML: Map keys must be unique, and "${String(key.value)}" is repeated.`,
              this.at(key.range?.[0] ?? 0),
            );
          seen.add(key.value);
        }
      },
      Alias: (_key, alias, ancestors) => {
        if (ancestors.some((node) => isNode(node) && !isAlias(node) && node.anchor === alias.source))
          throw badInput(
            `The alias *${alias.source} stands inside the value that it names.`,
            this.at(alias.range?.[0] ?? 0),
          );
      },
    });
    try {
      this.value = this.document.toJS({ maxAliasCount: MOST_ALIASES });
    } catch (error) {
      throw badInput(`This is not valid YAML: ${messageOf(error)}.`, { file, line: 1 });
    }
  }

  /** The keys of each of these top maps, in the order of the file. */
  keysOf(...names: readonly string[]): string[][] {
    const top = this.document.toJS({ mapAsMap: true, maxAliasCount: MOST_ALIASES }) as Map<
      string,
      Map<string, unknown>
    >;
    return names.map((name) => [...(top.get(name)?.keys() ?? [])]);
  }

  private at(offset: number): Omit<Problem, "message"> {
    const { line, col } = this.lines.linePos(offset);
    return { file: this.file, line: Math.max(1, line), column: col };
  }

  /** The place of the key at `path`, or of its nearest ancestor. `within` points into a one-line text value. */
  readonly locate = (path: Path, within?: number): Omit<Problem, "message"> => {
    let node: Node | null | undefined = this.document.contents;
    let offset = node?.range?.[0] ?? 0;
    for (const key of path) {
      if (isAlias(node)) node = node.resolve(this.document);
      const pair: { key: unknown; value: unknown } | undefined = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && item.key.value === String(key))
        : isSeq(node)
          ? { key: node.items[Number(key)], value: node.items[Number(key)] }
          : undefined;
      if (!pair || !isNode(pair.key)) return this.at(offset);
      offset = pair.key.range?.[0] ?? offset;
      node = isNode(pair.value) ? pair.value : undefined;
    }
    if (within !== undefined && isScalar(node) && node.range) {
      const start = this.text.slice(node.range[0], node.range[1]).indexOf(String(node.value));
      if (start >= 0) offset = node.range[0] + start + within;
    }
    return this.at(offset);
  };
}
