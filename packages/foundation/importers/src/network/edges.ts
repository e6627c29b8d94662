import { type Row, UnreadableFile } from "@eprnet/tables";

export interface Edge {
  readonly source: string;
  readonly target: string;
  /** Whether it raises the target. */
  readonly activates: boolean;
  readonly onDecay?: boolean;
  /** Its strength, where the file has a column of them. */
  readonly weight?: number;
  readonly line: number;
}

const headings = (suffix: string, ...ranks: readonly string[]): RegExp[] =>
  ranks.map((words) => new RegExp(`^(${words})([ _.]?(${suffix}))?$`, "i"));

/** The names of each column, from the surest down. "source" may also say where an edge was published, and "type" what it is made of. */
const [SOURCE, TARGET, SIGN, WEIGHT] = [
  headings("node|gene|name|genesymbol", "regulator|tf", "from|src|node ?1|gene ?1", "source"),
  headings("node|gene|name|genesymbol", "target|regulated|tgt", "to|dst|node ?2|gene ?2"),
  headings(
    "type",
    "sign|polarity",
    "func|function|effect|mor|mode of regulation",
    "regulation|interaction|relation(ship)?",
    "type",
    "mode",
  ),
  headings("value", "weight|strength"),
];

export function numberIn(cell: string): number {
  return /^[-+−]?(\d+([.,]\d+)?|\.\d+)(e[-+]?\d+)?$/i.test(cell)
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

interface Header {
  readonly at: number;
  /** The places of the source, the target and the sign. Without a column of signs, the weights bear them. */
  readonly columns: number[];
  readonly weight?: number;
}

/** The row that names the columns of an edge list. */
export function headerOf(rows: readonly Row[]): Header | undefined {
  for (const [at, { cells }] of rows.slice(0, 50).entries()) {
    const names = cells.map((cell) => cell.replace(/^# ?/, ""));
    const [[source], [target], signs, [weight]] = [SOURCE, TARGET, SIGN, WEIGHT].map((ranks) =>
      ranks.flatMap((heading) => [...names.keys()].filter((column) => heading.test(names[column]))),
    );
    const holdsSigns = (column: number): boolean =>
      rows.slice(at + 1).some((row) => signIn(row.cells[column] ?? "") !== undefined);
    const columns = [source, target, signs.find(holdsSigns) ?? weight ?? signs[0]];
    if (columns.every((column) => column !== undefined)) return { at, columns, weight };
  }
  return undefined;
}

type Listed = Omit<Edge, "activates" | "weight"> & { readonly cell: string };

function weighted(
  found: readonly Listed[],
  cells: readonly string[],
  bearSigns: boolean,
  allTypes: boolean,
): Edge[] {
  const weights = cells.map(numberIn);
  // A lone column of 1 and 2, or of 1 and -1, holds signs under another name.
  if (
    bearSigns &&
    (weights.every((weight) => Math.abs(weight) === 1) || !weights.some((weight) => weight < 0))
  ) {
    const two = found[weights.indexOf(2)];
    if (two)
      throw new UnreadableFile(
        'Under "weight", 2 could be a strength or a repression. Name the column "type", or add a column "sign".',
        two.line,
      );
    return signedEdges(found, allTypes);
  }
  const edges = signedEdges(
    bearSigns ? found.map((edge, at) => ({ ...edge, cell: weights[at] < 0 ? "-" : "+" })) : found,
    allTypes,
  );
  return edges.map((edge, at) => {
    if (Number.isFinite(weights[at]) && (weights[at] >= 0 || !edge.activates))
      return { ...edge, weight: Math.abs(weights[at]) };
    const problem =
      weights[at] < 0
        ? "activates, but its weight is negative"
        : `has "${cells[at].slice(0, 60)}" where its weight should be`;
    throw new UnreadableFile(`The edge from ${edge.source} to ${edge.target} ${problem}.`, edge.line);
  });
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
  const found = rows.map(({ cells, line }): Listed => {
    const [source, target, cell] = columns.map((column) => cells[column] ?? "");
    if (cells.length <= width && source !== "" && target !== "") return { source, target, cell, line };
    throw new UnreadableFile(
      `Expected a source, a target and a sign, but found "${cells.join(" ").slice(0, 80)}".`,
      line,
    );
  });
  const weight = header?.weight;
  if (weight === undefined) return signedEdges(found, allTypes);
  return weighted(
    found,
    rows.map(({ cells }) => cells[weight] ?? ""),
    weight === columns[2],
    allTypes,
  );
}
