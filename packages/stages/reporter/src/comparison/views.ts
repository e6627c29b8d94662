import { quantile } from "@eprnet/kernels";
import { SCORED_HEIGHT } from "@eprnet/potentials";
import { type Fields, fieldsOf } from "./fields.ts";
import type { ComparisonData, Gallery, Panel, Sweep } from "./page/data.ts";
import { type Axes, groupBy, nameOf, pick, type Row } from "./rows.ts";
import { learningCurve } from "./tables.ts";

function panelOf(row: Row, title: string, fields: Fields | undefined): Panel {
  if (fields) return { title, landscape: fields.landscape, error: fields.error };
  return { title, absence: row.finished.length > 0 ? "More than two variables" : "Failed" };
}

/** Shows the first repeat that finished, since the best one would flatter a method. */
function galleryOf(rows: readonly Row[], ofMethods: boolean): Gallery {
  const fields = rows.map(({ finished }) => finished[0] && fieldsOf(finished[0]));
  const titles = rows.map((row) => nameOf(ofMethods ? row.method : row.system));
  const panels = rows.map((row, index) => panelOf(row, titles[index], fields[index]));
  const reference = ofMethods ? fields.find((each) => each?.reference)?.reference : undefined;
  const errors = panels.flatMap(({ error }) => error?.values.map((value) => Math.abs(value ?? NaN)) ?? []);
  return {
    title: ofMethods ? nameOf(rows[0].system) : "",
    panels: fields.some(Boolean)
      ? [...(reference ? [{ title: "reference", landscape: reference }] : []), ...panels]
      : [],
    ceiling: SCORED_HEIGHT,
    // A few wild values should not wash out the rest.
    errorLimit: Number(quantile(errors, 0.98).toPrecision(2)) || 1,
    learning: rows.flatMap(({ finished }, index) =>
      finished.flatMap((entry, repeat) =>
        learningCurve(entry)
          .filter(({ seconds, rRMSE }) => seconds > 0 && rRMSE > 0)
          .map((point) => ({ ...point, method: titles[index], run: repeat * rows.length + index })),
      ),
    ),
  };
}

function sweepOf(rows: readonly Row[], axis: string, { systems }: Axes): Sweep[] {
  const labels = new Set(rows.map(({ system }) => system[axis]));
  if (labels.size < 2 || [...labels].some((label) => typeof label !== "number")) return [];
  const others = systems.filter((other) => other !== axis);
  const points = rows.map(({ system, method, finished, figures: { entropyProduction: rate } }) => ({
    series: nameOf({ ...pick(system, others), ...method }),
    at: Number(system[axis]),
    value: rate?.mean ?? null,
    spread: rate?.deviation ?? finished[0]?.score?.entropyProduction?.standardError ?? 0,
  }));
  return points.some(({ value }) => value !== null)
    ? [{ axis, points: points.toSorted((a, b) => a.at - b.at) }]
    : [];
}

/** A gallery of methods for each system; or, with no methods to compare, one gallery of the systems. */
export function viewsOf(rows: readonly Row[], axes: Axes): ComparisonData {
  const ofMethods = axes.methods.length > 0;
  return {
    galleries: (ofMethods ? groupBy(rows, ({ system }) => system) : [rows]).map((own) =>
      galleryOf(own, ofMethods),
    ),
    sweeps: axes.systems.flatMap((axis) => sweepOf(rows, axis, axes)),
  };
}
