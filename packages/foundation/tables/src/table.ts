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
  // Arrow writes two neighbouring columns that overlap in memory as one.
  const overlaps =
    ArrayBuffer.isView(before) &&
    before.buffer === column.buffer &&
    column.byteOffset < before.byteOffset + before.byteLength;
  return makeVector((overlaps ? column.slice() : column) as Float64Array);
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

/** Points pass between rows and columns in blocks of this many, which stay in the processor's cache. */
const BLOCK = 512;

/** Splits rows of coordinates into one named column for each. */
export function pointColumns(names: readonly string[], points: Float64Array): NamedColumn[] {
  const [width, count] = [names.length, points.length / names.length];
  // One block, which goes back to the system when it is freed. Many small ones would stay with the process.
  const all = new Float64Array(points.length);
  const columns = names.map((_, axis) => all.subarray(axis * count, (axis + 1) * count));
  for (let first = 0; first < count; first += BLOCK) {
    const end = Math.min(count, first + BLOCK);
    for (let axis = 0; axis < width; axis++) {
      const column = columns[axis];
      for (let row = first; row < end; row++) column[row] = points[row * width + axis];
    }
  }
  return names.map((name, axis) => [name, columns[axis]]);
}

export const columnNames = (table: Table): string[] => table.schema.fields.map(({ name }) => name);

/** A numeric column of a table that we wrote, by position. */
export const numbersAt = (table: Table, index: number): Float64Array =>
  new Float64Array(table.getChildAt(index)!.toArray());

/** The first `width` columns as rows of coordinates. */
export function pointsOf(table: Table, width: number): Float64Array {
  const count = table.numRows;
  const points = new Float64Array(count * width);
  const columns = Array.from({ length: width }, (_, axis) => {
    const stored: unknown = table.getChildAt(axis)!.toArray();
    return stored instanceof Float64Array ? stored : numbersAt(table, axis);
  });
  for (let first = 0; first < count; first += BLOCK) {
    const end = Math.min(count, first + BLOCK);
    for (let axis = 0; axis < width; axis++) {
      const column = columns[axis];
      for (let row = first; row < end; row++) points[row * width + axis] = column[row];
    }
  }
  return points;
}
