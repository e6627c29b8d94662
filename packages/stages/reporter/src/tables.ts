import type { Analysis, Curve, PassageTime, Position, Topography } from "@eprnet/stage/kinds/analysis";
import { concatenate } from "@eprnet/kernels";
import { type NamedColumn, pointColumns } from "@eprnet/tables";

export type Tables = Record<string, NamedColumn[]>;

/** Columns from records: a position by variable, then text, then numbers with NaN for what is missing. */
export function columnsOf<Row>(
  rows: readonly Row[],
  variables: readonly string[],
  texts: Readonly<Record<string, (row: Row) => string | undefined>>,
  numbers: Readonly<Record<string, (row: Row) => number | null | undefined>>,
): NamedColumn[] {
  const numeric = (read: (row: Row) => number | null | undefined): Float64Array =>
    Float64Array.from(rows, (row) => read(row) ?? NaN);
  return [
    ...variables.map((name): NamedColumn => [
      name,
      numeric((row) => (row as { position: Position }).position[name]),
    ]),
    ...Object.entries(texts).map(([name, read]): NamedColumn => [name, rows.map((row) => read(row) ?? "")]),
    ...Object.entries(numbers).map(([name, read]): NamedColumn => [name, numeric(read)]),
  ];
}

export const withRows = (tables: Tables): Tables =>
  Object.fromEntries(Object.entries(tables).filter(([, columns]) => columns[0]?.[1].length > 0));

/** Curves one after another, each point with the names of its curve. */
function curveColumns(curves: readonly Curve[], labels: readonly string[]): NamedColumn[] {
  if (curves.length === 0) return [];
  const { variables } = curves[0];
  const named = (at: number): string[] =>
    curves.flatMap(({ names, points }) =>
      Array.from({ length: points.length / variables.length }, () => names[at]),
    );
  return [
    ...pointColumns(variables, concatenate(curves.map(({ points }) => points))),
    ...labels.map((label, at): NamedColumn => [label, named(at)]),
  ];
}

function topographyTables(
  prefix: string,
  topography: Topography | undefined,
  curves: readonly Curve[],
): Tables {
  if (!topography) return {};
  const { variables, minima, passes, barriers } = topography;
  const profiles = curves.filter(
    ({ role, names }) => role === "profile" && minima.some(({ name }) => name === names[0]),
  );
  return {
    [`${prefix}minima`]: columnsOf(
      minima,
      variables,
      { name: (m) => m.name, attractor: (m) => m.attractor },
      { U: (m) => m.potential },
    ),
    [`${prefix}passes`]: columnsOf(
      passes,
      variables,
      { name: (p) => p.name },
      { U: (p) => p.potential, extrapolated: (p) => Number(p.extrapolated) },
    ),
    [`${prefix}barriers`]: columnsOf(
      barriers,
      [],
      { from: (b) => b.from, to: (b) => b.to, pass: (b) => b.pass },
      {
        height: (b) => b.height,
        heightOverNoise: (b) => b.heightOverNoise,
        errorOverNoise: (b) => b.errorOverNoise,
      },
    ),
    [`${prefix}valleys`]: curveColumns(profiles, ["from", "to"]),
  };
}

const intervalOf = (time: PassageTime | undefined): readonly number[] => time?.interval ?? [];

/** The findings as tables. Those with no rows are left out. */
export function analysisTables({ variables, findings, curves, flux }: Analysis): Tables {
  const { attractors, saddles, transitions, limitSets = [] } = findings;
  const withRole = (role: Curve["role"]): Curve[] => curves.filter((curve) => curve.role === role);
  const tables: Tables = {
    attractors: columnsOf(
      attractors,
      variables,
      { name: (a) => a.name, kind: (a) => a.kind },
      {
        U: (a) => a.potential,
        probability: (a) => a.probability,
        sampleShare: (a) => a.sampleShare.value,
        sampleShareError: (a) => a.sampleShare.standardError,
        period: (a) => a.period,
        relaxationTime: (a) => a.relaxationTime,
        probabilityLow: (a) => a.probabilityInterval?.[0],
        probabilityHigh: (a) => a.probabilityInterval?.[1],
      },
    ),
    saddles: columnsOf(
      saddles,
      variables,
      { name: (s) => s.name, connects: (s) => s.connects?.join(" ") },
      { index: (s) => s.index, U: (s) => s.potential },
    ),
    transitions: columnsOf(
      transitions,
      [],
      {
        from: (t) => t.from,
        to: (t) => t.to,
        saddle: (t) => t.saddle,
        via: (t) => t.via.join(" "),
        timeMethod: (t) => t.passageTime?.method,
      },
      {
        action: (t) => t.action,
        actionOverNoise: (t) => t.actionOverNoise,
        converged: (t) => Number(t.converged),
        passageTime: (t) => t.passageTime?.value,
        passageTimeLow: (t) => intervalOf(t.passageTime)[0],
        passageTimeHigh: (t) => intervalOf(t.passageTime)[1],
      },
    ),
    "transition-order": columnsOf(
      transitions.flatMap(({ from, to, order }) => order.map((move) => ({ from, to, ...move }))),
      [],
      { from: (m) => m.from, to: (m) => m.to, variable: (m) => m.variable },
      { change: (m) => m.change, halfway: (m) => m.halfway },
    ),
    paths: curveColumns(withRole("path"), ["from", "to"]),
    orbits: curveColumns(withRole("orbit"), ["attractor"]),
    "limit-sets": columnsOf(
      limitSets,
      Object.keys(limitSets[0]?.position ?? {}),
      { name: (l) => l.name, kind: (l) => l.kind, stability: (l) => l.stability },
      { period: (l) => l.period },
    ),
    "limit-cycles": curveColumns(withRole("limit-set"), ["name"]),
    ...topographyTables("", findings.landscape, curves),
    ...topographyTables("reduced-", findings.reducedLandscape, curves),
    "sample-flux": flux
      ? [
          ...pointColumns(variables, flux.points),
          ...pointColumns(
            variables.map((name) => `velocity ${name}`),
            flux.velocity,
          ),
          ["localEntropyProduction", flux.localEntropyProduction],
        ]
      : [],
  };
  return withRows(tables);
}
