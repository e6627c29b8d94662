import { type Coverage, type Json, knowsForm, type Potential, type Representation } from "@eprnet/potentials";
import { columnNames, numbersAt, pointColumns, pointsOf, type Table, tableOf } from "@eprnet/tables";
import { defineKind } from "../artifact.ts";
import { badInput } from "../errors.ts";

interface Description extends Omit<
  Potential,
  "representation" | "samples" | "coverage" | "extent" | "snapshots" | "history"
> {
  readonly form: string;
  readonly settings: Json;
  readonly arrays: readonly string[];
  readonly coverage?: Omit<Coverage, "centres">;
  readonly extent?: Omit<Coverage, "centres">;
  /** The fraction of each snapshot. */
  readonly snapshots?: readonly number[];
}

export const potentialKind = defineKind<Potential, Description>({
  name: "potential",
  version: 1,
  encode({
    representation: { form, settings, arrays },
    samples,
    coverage,
    extent,
    snapshots,
    history,
    ...rest
  }) {
    const tables: Record<string, Table> = {};
    for (const [name, values] of Object.entries(arrays)) {
      const earlier = snapshots?.map(
        (snapshot, index) => [`snapshot-${index + 1}`, snapshot.arrays[name]] as const,
      );
      tables[name] = tableOf([[name, values], ...(earlier ?? [])]);
    }
    if (samples) tables.samples = tableOf(pointColumns(rest.variables, samples));

    if (history) tables.history = tableOf(Object.entries(history));
    const regions = Object.entries({ coverage, extent }).flatMap(([name, region]) => {
      if (!region) return [];
      tables[name] = tableOf(pointColumns(rest.variables, region.centres));
      return [[name, { scale: region.scale, radius: region.radius }] as const];
    });
    const fractions = snapshots?.map(({ fraction }) => fraction);
    return {
      meta: {
        ...rest,
        form,
        settings,
        arrays: Object.keys(arrays),
        ...Object.fromEntries(regions),
        snapshots: fractions,
      },
      tables,
    };
  },
  decode({ meta: { form, settings, arrays, coverage, extent, snapshots, ...rest }, tables }) {
    if (!knowsForm(form))
      throw badInput(`This version cannot evaluate a potential of the form "${form}". Upgrade eprnet.`);
    const { samples, history } = tables;
    const arraysAt = (column: number): Representation["arrays"] =>
      Object.fromEntries(arrays.map((name) => [name, numbersAt(tables[name], column)]));
    return {
      ...rest,
      representation: { form, settings, arrays: arraysAt(0) },
      samples: samples && pointsOf(samples, rest.variables.length),
      coverage: coverage && { ...coverage, centres: pointsOf(tables.coverage, rest.variables.length) },
      extent: extent && { ...extent, centres: pointsOf(tables.extent, rest.variables.length) },
      snapshots: snapshots?.map((fraction, index) => ({ fraction, arrays: arraysAt(index + 1) })),
      history:
        history &&
        Object.fromEntries(columnNames(history).map((name, index) => [name, numbersAt(history, index)])),
    };
  },
});
