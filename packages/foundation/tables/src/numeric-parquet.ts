// Tables of plain numbers, such as samples, pass by the WebAssembly codec: it holds five copies of a table, and never
// gives the memory back. They are not compressed, since the digits of samples are random.
import type { Table } from "apache-arrow";
import { parquetMetadata, parquetSchema, type SchemaElement } from "hyparquet";
import { readColumn } from "hyparquet/src/column.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { ByteWriter, type ColumnSource, parquetWrite } from "hyparquet-writer";
import { type NamedColumn, tableOf } from "./table.ts";

const ROWS_IN_GROUP = 100_000;
/** The file ends in the length of its footer and four magic bytes. */
const TRAILER_BYTES = 8;

export const isNumeric = ({ numRows, schema }: Table): boolean =>
  numRows > 0 && schema.fields.every(({ type }) => /^(Float64|Int32)$/.test(String(type)));

const footerStart = (bytes: Uint8Array): number =>
  bytes.length -
  TRAILER_BYTES -
  new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - TRAILER_BYTES, true);

/** The writer calls its files version 2, which some readers refuse. It is the footer's first field, in Thrift's zigzag code. */
function asVersion1(bytes: Uint8Array): Uint8Array {
  bytes[footerStart(bytes) + 1] = 2;
  return bytes;
}

export function writeNumbers(table: Table, provenance: string): Uint8Array {
  const columnData = table.schema.fields.map(({ name }, index): ColumnSource => {
    const data = table.getChildAt(index)!.toArray() as Float64Array | Int32Array;
    const type = data instanceof Int32Array ? "INT32" : "DOUBLE";
    return { name, data, type, encoding: "PLAIN", nullable: false };
  });
  // Room for all of it, since growing would copy.
  const bytes = table.data.reduce((total, { byteLength }) => total + byteLength, 0);
  const writer = new ByteWriter(Math.ceil(1.01 * bytes) + 256 * table.numCols + 2 * provenance.length);
  void parquetWrite({
    writer,
    columnData,
    codec: "UNCOMPRESSED",
    statistics: false,
    rowGroupSize: ROWS_IN_GROUP,
    kvMetadata: [{ key: "eprnet", value: provenance }],
  });
  return asVersion1(writer.getBytes());
}

const isPlainNumber = ({ type, repetition_type, converted_type, logical_type }: SchemaElement): boolean =>
  (type === "DOUBLE" || type === "INT32") &&
  repetition_type === "REQUIRED" &&
  !converted_type &&
  !logical_type;

function columnsOf(bytes: Uint8Array): NamedColumn[] | undefined {
  const metadata = parquetMetadata(new Uint8Array(bytes.subarray(footerStart(bytes))).buffer);
  const root = parquetSchema(metadata);
  const isPlain =
    root.children.every(({ element }) => isPlainNumber(element)) &&
    metadata.row_groups.every(({ columns }) =>
      columns.every(({ meta_data }) => meta_data?.codec === "UNCOMPRESSED"),
    );
  if (!isPlain) return undefined;
  const rows = Number(metadata.num_rows);
  const block = new ArrayBuffer(8 * rows * root.children.length);
  return root.children.map((leaf, index) => {
    const { element, path } = leaf;
    const values = new (element.type === "INT32" ? Int32Array : Float64Array)(block, 8 * rows * index, rows);
    let filled = 0;
    for (const { columns, num_rows } of metadata.row_groups) {
      const chunk = columns[index].meta_data!;
      const start = bytes.byteOffset + Number(chunk.dictionary_page_offset ?? chunk.data_page_offset);
      const { data: pages } = readColumn(
        { view: new DataView(bytes.buffer, start, Number(chunk.total_compressed_size)), offset: 0 },
        { groupStart: 0, selectStart: 0, selectEnd: Number(num_rows), groupRows: Number(num_rows) },
        { ...chunk, element, pathInSchema: path, schemaPath: [root, leaf], parsers: DEFAULT_PARSERS },
      );
      for (const page of pages) {
        values.set(page as ArrayLike<number>, filled);
        filled += page.length;
      }
    }
    if (filled < values.length) throw new RangeError(`The column "${element.name}" has too few values.`);
    return [element.name, values];
  });
}

/** The table that `writeNumbers` wrote. Any other file, or a damaged one, gives nothing and is for the full codec to judge. */
export function readNumbers(bytes: Uint8Array): Table | undefined {
  try {
    const columns = columnsOf(bytes);
    return columns && tableOf(columns);
  } catch {
    return undefined;
  }
}
