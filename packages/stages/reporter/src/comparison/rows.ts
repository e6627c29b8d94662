import { suggest } from "@eprnet/expressions";
import { deviation, mean } from "@eprnet/kernels";
import { badInput, type Labels } from "@eprnet/stage";
import { type Entry, STEP_AXIS } from "./entries.ts";

/** The part that each axis of the matrix plays. */
export interface Axes {
  readonly systems: readonly string[];
  readonly methods: readonly string[];
  readonly repeats: readonly string[];
}

export const MEASURES = {
  rRMSE: ({ score }: Entry) => score?.error?.rRMSE,
  rMAE: ({ score }: Entry) => score?.error?.rMAE,
  seconds: ({ seconds }: Entry) => seconds,
  totalSeconds: ({ totalSeconds }: Entry) => totalSeconds,
  entropyProduction: ({ score }: Entry) => score?.entropyProduction?.value,
} satisfies Record<string, (entry: Entry) => number | undefined>;

export type Measure = keyof typeof MEASURES;
export const measures = Object.keys(MEASURES) as Measure[];
/** The measures of which less is better. */
const RANKED = measures.filter((measure) => measure !== "entropyProduction");

export interface Spread {
  readonly mean: number;
  /** The sample standard deviation; absent for a single entry. */
  readonly deviation?: number;
}

/** One method on one system, over the repeats that finished. */
export interface Row {
  readonly system: Labels;
  readonly method: Labels;
  readonly entries: readonly Entry[];
  readonly finished: readonly Entry[];
  readonly figures: Readonly<Partial<Record<Measure, Spread>>>;
  /** The measures in which it is the best for its system. */
  readonly best: readonly Measure[];
}

export function chooseAxes(entries: readonly Entry[], given: Partial<Omit<Axes, "systems">>): Axes {
  const all = [...new Set(entries.flatMap(({ labels }) => Object.keys(labels)))];
  for (const [parameter, axes] of Object.entries(given)) {
    const unknown = axes.find((axis) => !all.includes(axis));
    if (unknown !== undefined)
      throw badInput(
        `"${parameter}" names "${unknown}", which is no axis of these cells.${suggest(unknown, all)}`,
      );
  }
  const repeats = given.repeats ?? all.filter((axis) => axis === "seed" && !given.methods?.includes(axis));
  const named = given.methods ?? all.filter((axis) => axis === "method" && !repeats.includes(axis));
  const methods = all.includes(STEP_AXIS) ? [STEP_AXIS, ...named] : named;
  return {
    systems: all.filter((axis) => !methods.includes(axis) && !repeats.includes(axis)),
    methods,
    repeats,
  };
}

export const pick = (labels: Labels, axes: readonly string[]): Labels =>
  Object.fromEntries(axes.filter((axis) => Object.hasOwn(labels, axis)).map((axis) => [axis, labels[axis]]));

/** Labels in words. A name speaks for itself, and a number needs its axis. */
export const nameOf = (labels: Labels): string =>
  Object.entries(labels)
    .map(([axis, label]) => (typeof label === "string" ? label : `${axis} = ${label}`))
    .join(", ");

/** Groups of items with equal labels, in order of first appearance. */
export function groupBy<Item>(items: readonly Item[], labelsOf: (item: Item) => Labels): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = JSON.stringify(labelsOf(item));
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

function figuresOf(finished: readonly Entry[]): Row["figures"] {
  return Object.fromEntries(
    measures.flatMap((measure) => {
      const values = finished.map(MEASURES[measure]).filter((value) => value !== undefined);
      if (values.length === 0) return [];
      return [
        [measure, { mean: mean(values), deviation: values.length > 1 ? deviation(values) : undefined }],
      ];
    }),
  );
}

/** The rows of the table, system by system. */
export function rowsOf(entries: readonly Entry[], axes: Axes): Row[] {
  return groupBy(entries, ({ labels }) => pick(labels, axes.systems)).flatMap((ofSystem) => {
    const rows = groupBy(ofSystem, ({ labels }) => pick(labels, axes.methods)).map((own) => {
      const finished = own.filter(({ failure }) => failure === undefined);
      const [system, method] = [axes.systems, axes.methods].map((part) => pick(own[0].labels, part));
      return { system, method, entries: own, finished, figures: figuresOf(finished) };
    });
    // The survivors of a method that sometimes fails flatter it, so it cannot be the best.
    const whole = rows.filter((row) => row.finished.length === row.entries.length);
    const least = (measure: Measure): number | undefined => {
      const means = whole.flatMap(({ figures }) => figures[measure]?.mean ?? []);
      return means.length > 1 ? Math.min(...means) : undefined;
    };
    return rows.map((row) => ({
      ...row,
      best: RANKED.filter(
        (measure) =>
          whole.includes(row) &&
          least(measure) !== undefined &&
          row.figures[measure]?.mean === least(measure),
      ),
    }));
  });
}
