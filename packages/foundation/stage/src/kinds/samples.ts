import type { SampleSet, WeightedSamples } from "@eprnet/dynamics";
import { numbersAt, pointColumns, pointsOf, type Table, tableOf } from "@eprnet/tables";
import { defineKind } from "../artifact.ts";

type Description = Omit<SampleSet, "points" | "trajectory">;

const describe = ({ points: _points, trajectory: _trajectory, ...description }: SampleSet): Description =>
  description;

const toTable = ({ variables, points, trajectory }: SampleSet): Table =>
  tableOf([...pointColumns(variables, points), ["trajectory", trajectory]]);

function fromTable(description: Description, table: Table): SampleSet {
  const width = description.variables.length;
  return {
    ...description,
    points: pointsOf(table, width),
    trajectory: new Int32Array(numbersAt(table, width)),
  };
}

/** Samples of the steady state. */
export const samplesKind = defineKind<SampleSet, Description>({
  name: "samples",
  version: 1,
  encode: (samples) => ({ meta: describe(samples), tables: { samples: toTable(samples) } }),
  decode: ({ meta, tables }) => fromTable(meta, tables.samples),
});

/** Sets that reach further than the steady state, from the narrowest to the widest. */
export const enhancedKind = defineKind<readonly SampleSet[], readonly Description[]>({
  name: "enhanced-samples",
  version: 1,
  // Version 1 named its tables so.
  encode: (levels) => ({
    meta: levels.map(describe),
    tables: Object.fromEntries(levels.map((level, index) => [`rung-${index + 1}`, toTable(level)])),
  }),
  decode: ({ meta, tables }) =>
    meta.map((description, index) => fromTable(description, tables[`rung-${index + 1}`])),
});

export const weightedKind = defineKind<
  WeightedSamples,
  Omit<WeightedSamples, "points" | "weights" | "attractor">
>({
  name: "weighted-samples",
  version: 1,
  encode: ({ points, weights, attractor, ...meta }) => ({
    meta,
    tables: {
      samples: tableOf([
        ...pointColumns(meta.variables, points),
        ["weight", weights],
        ["attractor", attractor],
      ]),
    },
  }),
  decode: ({ meta, tables: { samples } }) => ({
    ...meta,
    points: pointsOf(samples, meta.variables.length),
    weights: numbersAt(samples, meta.variables.length),
    attractor: new Int32Array(numbersAt(samples, meta.variables.length + 1)),
  }),
});
