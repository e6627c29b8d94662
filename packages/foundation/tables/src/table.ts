import { makeVector, Table, Utf8, type Vector, vectorFromArray } from "apache-arrow";

export type Column = Float64Array | Int32Array | readonly string[];
export type NamedColumn = readonly [name: string, values: Column];

/** A file that cannot be read as what it should be. */
export class UnreadableFile extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

function vectorOf(column: Column, before: Column | undefined): Vector {
  if (!(column instanceof Float64Array || column instanceof Int32Array))
    return vectorFromArray(column, new Utf8());
  // Arrow writes two neighbouring columns that share memory as one.
  const isOwn = column !== before && column.byteLength === column.buffer.byteLength;
  return makeVector((isOwn ? column : column.slice()) as Float64Array);
}

/** A name that is taken gets underscores, so those that are put first stay as they are. */
export function distinctNames(columns: readonly NamedColumn[]): string[] {
  const names = new Set<string>();
  for (let [name] of columns) {
    while (names.has(name)) name += "_";
    names.add(name);
  }
  return [...names];
}

export function tableOf(columns: readonly NamedColumn[]): Table {
  // An object would put names that look like integers first, so the columns are named afterwards.
  const table = new Table(
    Object.fromEntries(
      columns.map(([, column], index) => [`c${index}`, vectorOf(column, columns[index - 1]?.[1])]),
    ),
  );
  const ordered = distinctNames(columns);
  for (const schema of new Set([table.schema, ...table.batches.map((batch) => batch.schema)])) {
    schema.fields.forEach((field, index) => Object.assign(field, { name: ordered[index] }));
  }
  return table;
}

/** Splits rows of coordinates into one named column for each. */
export function pointColumns(names: readonly string[], points: Float64Array): NamedColumn[] {
  return names.map((name, axis) => {
    const column = new Float64Array(points.length / names.length);
    for (let row = 0; row < column.length; row++) column[row] = points[row * names.length + axis];
    return [name, column];
  });
}

export const columnNames = (table: Table): string[] => table.schema.fields.map(({ name }) => name);

/** A numeric column of a table that we wrote, by position. */
export const numbersAt = (table: Table, index: number): Float64Array =>
  new Float64Array(table.getChildAt(index)!.toArray());

/** The first `width` columns as rows of coordinates. */
export function pointsOf(table: Table, width: number): Float64Array {
  const points = new Float64Array(table.numRows * width);
  for (let axis = 0; axis < width; axis++) {
    const column = numbersAt(table, axis);
    for (let row = 0; row < column.length; row++) points[row * width + axis] = column[row];
  }
  return points;
}
