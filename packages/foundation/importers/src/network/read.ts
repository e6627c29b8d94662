import type { Warning } from "@eprnet/stage";
import { type Row, splitRows, UnreadableFile } from "@eprnet/tables";
import { listed } from "../draft.ts";
import { LIMITS } from "../limits.ts";
import { checkVariableCount, type ReadOptions, type Source } from "../source.ts";
import { type Edge, headerOf, readEdgeList } from "./edges.ts";
import { readMatrix } from "./matrix.ts";
import { ratesOf } from "./rates.ts";

/** Rows by the first delimiter that most of them hold. Tabs and spaces are often mixed in one file. */
function rowsOf(text: string): Row[] {
  const lines = text.split("\n", 200).filter((line) => line.trim() !== "" && !line.startsWith("#"));
  const inMost = (mark: RegExp): boolean =>
    2 * lines.slice(-5).filter((line) => mark.test(line)).length >= Math.min(5, lines.length);
  const delimiter = inMost(/\t.*\t/) ? "\t" : inMost(/;/) ? ";" : inMost(/,.*[^\d\s]|,.*,/) ? "," : " ";
  const rows = splitRows(text, delimiter);
  if (delimiter !== "\t") return rows;
  return rows.map(({ cells, line }) => ({
    cells: cells.length < 3 && cells[0] !== "" ? cells.join(" ").split(/ +/) : cells,
    line,
  }));
}

function doubtsAbout(
  names: readonly string[],
  edges: readonly Edge[],
  repeated: readonly Edge[],
  oriented: boolean,
): Warning[] {
  const warnings: Warning[] = [];
  if (repeated.length > 0) {
    const message = `Edges that are listed twice count once: line ${listed(repeated.map(({ line }) => String(line)))}.`;
    warnings.push({ code: "repeated-edge", message });
  }
  const spellings = new Map(names.map((gene) => [gene.toLowerCase(), gene]));
  const twins = names
    .filter((gene) => spellings.get(gene.toLowerCase()) !== gene)
    .map((gene) => `${gene} and ${spellings.get(gene.toLowerCase())}`);
  if (twins.length > 0) {
    const message = `Names that differ only in case are taken as two genes: ${twins.slice(0, 5).join("; ")}. If they are one, spell them alike.`;
    warnings.push({ code: "similar-names", message });
  }
  const key = (from: string, to: string, activates: boolean): string => JSON.stringify([from, to, activates]);
  const present = new Set(edges.map(({ source, target, activates }) => key(source, target, activates)));
  if (
    !oriented &&
    edges.some(({ source, target, activates }) => !present.has(key(target, source, activates)))
  ) {
    const message =
      'The matrix is read with each row regulating the columns. Write "source" in its corner cell to confirm that, or "target" if rows are regulated.';
    warnings.push({ code: "matrix-direction", message });
  }
  return warnings;
}

function strengthsOf(edges: readonly Edge[]): Record<string, number> {
  const strengths = new Map<string, number>();
  for (const { source, target, activates, weight, line } of edges) {
    const name = `${activates ? "a" : "b"}_${source}_${target}`;
    if ((strengths.get(name) ?? weight) !== weight)
      throw new UnreadableFile(`An edge above gives ${name} another weight.`, line);
    strengths.set(name, weight!);
  }
  return Object.fromEntries(strengths);
}

/** Reads a signed network as an edge list or, unless the file's `extension` rules that out, as a matrix. */
export function readNetwork(
  text: string,
  name: string,
  extension: string,
  options: ReadOptions = {},
): Source {
  const isTopology = /^\.(topo|tpo)$/.test(extension);
  const rows = rowsOf(text);
  const matrix =
    isTopology || extension === ".sif" || headerOf(rows)
      ? undefined
      : readMatrix(rows.filter(({ cells }) => !/^#( |$)/.test(cells[0])));
  const edges =
    matrix?.edges ?? readEdgeList(rows, options.kinetics ? options.kinetics === "multiplied" : isTopology);
  if (edges.length === 0)
    throw new UnreadableFile("The file holds no edge. Write each as a source, a target and a sign.", 1);
  if (edges.length > LIMITS.names)
    throw new UnreadableFile(
      `The network has more than ${LIMITS.names} edges, which is the limit.`,
      edges[LIMITS.names].line,
    );

  const names = [...new Set(matrix?.names ?? edges.flatMap(({ source, target }) => [source, target]))];
  checkVariableCount(names.length);
  const genes = new Map(
    names.map((gene) => [
      gene,
      {
        name: gene,
        activators: new Array<string>(),
        repressors: new Array<string>(),
        stabilisers: new Array<string>(),
        degraders: new Array<string>(),
      },
    ]),
  );
  const repeated: Edge[] = [];
  for (const edge of edges) {
    const { activators, repressors, stabilisers, degraders } = genes.get(edge.target)!;
    const [raising, lowering] = edge.onDecay ? [stabilisers, degraders] : [activators, repressors];
    const regulators = edge.activates ? raising : lowering;
    if (regulators.includes(edge.source)) repeated.push(edge);
    else regulators.push(edge.source);
  }

  const warnings = doubtsAbout(names, edges, repeated, matrix?.oriented ?? true);
  const kinetics =
    options.kinetics ?? (edges.some(({ onDecay }) => onDecay !== undefined) ? "multiplied" : "additive");
  const isWeighted = edges.some(({ weight = 1 }) => weight !== 1);
  const usesWeights = isWeighted && kinetics === "additive";
  const { parameters, variables, law } = ratesOf(
    [...genes.values()],
    kinetics,
    usesWeights ? strengthsOf(edges) : {},
  );
  if (isWeighted && !usesWeights) {
    const message =
      "Multiplied rates have no use for the file's weights. Give an edge its fold change with --set fold_SOURCE_TARGET=value.";
    warnings.push({ code: "weights-ignored", message });
  }
  const silent = [...genes.values()].filter(
    ({ activators, repressors }) => kinetics === "additive" && activators.length + repressors.length === 0,
  );
  const notes = [
    `${law} These defaults hold where no other value is given: ${listed(Object.entries(parameters).map((entry) => entry.join(" = ")))}.`,
    ...(usesWeights ? ["Each edge's weight is its own a_SOURCE_TARGET or b_SOURCE_TARGET."] : []),
    ...(silent.length > 0
      ? [
          `Nothing regulates ${listed(silent.map((gene) => gene.name))}; give a gene a basal rate with --set g_GENE=value, or hold it with --freeze.`,
        ]
      : []),
  ];
  const species = variables.map((variable) => ({ ...variable, species: true }));
  return {
    draft: { name, parameters, definitions: {}, variables: species, kinetics, notes, warnings },
    genes: [...genes.values()],
    lines: new Map(),
  };
}
