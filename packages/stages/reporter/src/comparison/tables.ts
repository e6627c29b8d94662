import type { Labels } from "@eprnet/stage";
import type { NamedColumn } from "@eprnet/tables";
import { type Gallery, nodePosition, type Part } from "./page/data.ts";
import { type Axes, MEASURES, measures } from "./rows.ts";
import type { Entry } from "./entries.ts";
import type { RowSummary } from "./summary.ts";

/** A column for each axis, of numbers where all its labels are numbers. */
function labelColumns(labels: readonly Labels[], axes: readonly string[]): NamedColumn[] {
  return axes.map((axis) => {
    const values = labels.map((each) => (Object.hasOwn(each, axis) ? each[axis] : ""));
    return [
      axis,
      values.every((value) => typeof value === "number") ? Float64Array.from(values) : values.map(String),
    ];
  });
}

const numbers = <Item>(items: readonly Item[], read: (item: Item) => number | undefined): Float64Array =>
  Float64Array.from(items, (item) => read(item) ?? NaN);

export function comparisonTable(table: readonly RowSummary[], { systems, methods }: Axes): NamedColumn[] {
  return [
    ...labelColumns(
      table.map(({ system, method }) => ({ ...system, ...method })),
      [...systems, ...methods],
    ),
    ["finished", Int32Array.from(table, ({ finished }) => finished)],
    ["failed", Int32Array.from(table, ({ failed }) => failed)],
    ...measures.flatMap((measure): NamedColumn[] => [
      [measure, numbers(table, (row) => row[measure]?.mean)],
      [`${measure}Deviation`, numbers(table, (row) => row[measure]?.deviation)],
    ]),
    ["best", table.map(({ best }) => best.join(" "))],
  ];
}

const allOf = ({ systems, methods, repeats }: Axes): string[] => [...systems, ...methods, ...repeats];

export function cellTable(entries: readonly Entry[], axes: Axes): NamedColumn[] {
  return [
    ...labelColumns(
      entries.map(({ labels }) => labels),
      allOf(axes),
    ),
    ...measures.map((measure): NamedColumn => [
      measure,
      numbers(entries, (entry) => entry.potential && MEASURES[measure](entry)),
    ]),
    [
      "entropyProductionStandardError",
      numbers(entries, ({ score }) => score?.entropyProduction?.standardError),
    ],
    ["failure", entries.map(({ failure }) => failure ?? "")],
  ];
}

/** An entry's error as its training went on. Time is taken to pass in proportion to the work. */
export function learningCurve({ score, seconds }: Entry): Array<{ seconds: number; rRMSE: number }> {
  if (!score?.error) return [];
  const earlier =
    score.learning?.filter(({ fraction, rRMSE }) => fraction < 1 && Number.isFinite(rRMSE)) ?? [];
  return [...earlier, { fraction: 1, rRMSE: score.error.rRMSE }].map(({ fraction, rRMSE }) => ({
    seconds: fraction * seconds,
    rRMSE,
  }));
}

export function learningTable(entries: readonly Entry[], axes: Axes): NamedColumn[] {
  const points = entries.flatMap((entry) =>
    learningCurve(entry).map((point) => ({ ...point, labels: entry.labels })),
  );
  return [
    ...labelColumns(
      points.map(({ labels }) => labels),
      allOf(axes),
    ),
    ["seconds", numbers(points, ({ seconds }) => seconds)],
    ["rRMSE", numbers(points, ({ rRMSE }) => rRMSE)],
  ];
}

/** Every plotted value of the landscapes or of the errors. `first` and `second` are a panel's variables. */
export function fieldTable(galleries: readonly Gallery[], part: Part): NamedColumn[] {
  const nodes = galleries.flatMap((gallery) =>
    gallery.panels.flatMap((panel) => {
      const field = panel[part];
      if (!field) return [];
      return field.values.flatMap((value, node) =>
        value === null ? [] : [{ gallery, panel, value, at: nodePosition(field, node) }],
      );
    }),
  );
  return [
    ["gallery", nodes.map(({ gallery }) => gallery.title)],
    ["panel", nodes.map(({ panel }) => panel.title)],
    ["first", numbers(nodes, ({ at }) => at[0])],
    ["second", numbers(nodes, ({ at }) => at[1])],
    [part === "landscape" ? "U/D" : "difference/D", numbers(nodes, ({ value }) => value)],
  ];
}
