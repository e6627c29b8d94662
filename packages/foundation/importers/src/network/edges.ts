import { type Row, UnreadableFile } from "@eprnet/tables";

export interface Edge {
  readonly source: string;
  readonly target: string;
  /** Whether it raises the target. */
  readonly activates: boolean;
  readonly onDecay?: boolean;
  readonly line: number;
}

const HEADINGS = [
  /^(source|from|regulator|tf|src|node ?1|gene ?1)([ _]?(node|gene|name))?$/i,
  /^(target|to|regulated|tgt|dst|node ?2|gene ?2)([ _]?(node|gene|name))?$/i,
  /^(type|sign|interaction|effect|weight|mode|mor|regulation|relation(ship)?)([ _]?type)?$/i,
];

export function numberIn(cell: string): number {
  return /^[-+−]?\d+([.,]\d+)?(e[-+]?\d+)?$/i.test(cell)
    ? Number(cell.replace("−", "-").replace(",", "."))
    : NaN;
}

/** sRACIPE's further types: decay slowed and hastened, then signalling, which has the rate law of types 1 and 2. */
const FURTHER_TYPES: ReadonlyMap<number, Pick<Edge, "activates" | "onDecay">> = new Map([
  [3, { activates: true, onDecay: true }],
  [4, { activates: false, onDecay: true }],
  [5, { activates: true, onDecay: false }],
  [6, { activates: false, onDecay: false }],
]);

function signIn(cell: string): number | undefined {
  if (numberIn(cell) === 1 || /^(\+|->|-->|→|activat\w*|positive|promot\w*|stimulat\w*|up)$/i.test(cell))
    return 1;
  if (numberIn(cell) === 2 || numberIn(cell) === -1) return -1;
  return /^([-−]|-?-\||⊣|repress\w*|inhibit\w*|negative|down)$/i.test(cell) ? -1 : undefined;
}

/** Reads the sign of each edge. RACIPE writes repression as 2 and others as −1; with both, 2 might be a weight. */
export function signedEdges(
  found: ReadonlyArray<Omit<Edge, "activates"> & { readonly cell: string }>,
  allTypes = false,
): Edge[] {
  const two = found.find(({ cell }) => numberIn(cell) === 2);
  if (two && found.some(({ cell }) => numberIn(cell) === -1))
    throw new UnreadableFile(
      "The file has both 2 and -1, so 2 could be a repression or a weight. Write each repression as -1.",
      two.line,
    );
  return found.map(({ cell, ...edge }) => {
    const sign = signIn(cell);
    if (sign !== undefined) return { ...edge, activates: sign > 0 };
    const further = FURTHER_TYPES.get(numberIn(cell));
    if (further && allTypes) return { ...edge, ...further };
    throw new UnreadableFile(
      `The edge from ${edge.source} to ${edge.target} has ${cell === "" ? "an empty cell" : `"${cell.slice(0, 60)}"`} where its sign should be: ` +
        "1 or + for activation, and 2, -1 or - for repression. Set strengths with --set." +
        (further ? " The types 3 to 6 of sRACIPE need a list of edges and --kinetics multiplied." : ""),
      edge.line,
    );
  });
}

/** The row that names the columns of an edge list, with the place of the source, the target and the sign. */
export function headerOf(rows: readonly Row[]): { at: number; columns: number[] } | undefined {
  for (const [at, { cells }] of rows.slice(0, 50).entries()) {
    const columns = HEADINGS.map((heading) =>
      cells.findIndex((cell) => heading.test(cell.replace(/^# ?/, ""))),
    );
    if (columns.every((column) => column >= 0)) return { at, columns };
  }
  return undefined;
}

/** Reads rows of source, target and sign. Without a header, the sign may also stand in the middle. */
export function readEdgeList(all: readonly Row[], allTypes: boolean): Edge[] {
  const header = headerOf(all);
  let rows = all.slice(header ? header.at + 1 : 0).filter(({ cells }) => !cells[0].startsWith("#"));
  const signsIn = (column: number): number =>
    rows.filter(({ cells }) => signIn(cells[column] ?? "") !== undefined).length;
  const columns = header?.columns ?? (signsIn(1) > signsIn(2) ? [0, 2, 1] : [0, 1, 2]);
  if (!header) {
    // A title or an unusual header names no gene of the network.
    const first = Math.max(
      0,
      rows.findIndex(({ cells }) => cells.length === 3 && signIn(cells[columns[2]]) !== undefined),
    );
    const genes = new Set(rows.slice(first).flatMap(({ cells }) => [cells[columns[0]], cells[columns[1]]]));
    const isEdge = ({ cells }: Row): boolean =>
      cells.length <= 3 && cells.some((cell) => genes.has(cell) || !Number.isNaN(numberIn(cell)));
    rows = rows.filter((row, at) => at >= first || isEdge(row));
  }
  const width = header ? all[header.at].cells.length : 3;
  return signedEdges(
    rows.map(({ cells, line }) => {
      const [source, target, cell] = columns.map((column) => cells[column] ?? "");
      if (cells.length <= width && source !== "" && target !== "") return { source, target, cell, line };
      throw new UnreadableFile(
        `Expected a source, a target and a sign, but found "${cells.join(" ").slice(0, 80)}".`,
        line,
      );
    }),
    allTypes,
  );
}
