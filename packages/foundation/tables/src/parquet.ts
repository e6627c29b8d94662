import { createRequire } from "node:module";
import { type Field, type Table, tableFromIPC, tableToIPC } from "apache-arrow";
import { ByteWriter, type ColumnSource, parquetWrite } from "hyparquet-writer";
import type * as ParquetWasm from "parquet-wasm/node";
import { UnreadableFile } from "./table.ts";

// Loaded on first use: a run served from the cache never needs its six megabytes of WebAssembly.
const codec = (): typeof ParquetWasm => createRequire(import.meta.url)("parquet-wasm/node");

export const isParquet = (bytes: Uint8Array): boolean =>
  Buffer.from(bytes.subarray(0, 4)).toString("latin1") === "PAR1";

/** The WebAssembly codec holds five copies of a table, so from this size on a slower writer takes it in groups of rows. */
const LARGE_BYTES = 96 * 2 ** 20;

function writeInGroups(table: Table, bytes: number, provenance: string): Uint8Array {
  const columnData = table.schema.fields.map(({ name }, index): ColumnSource => {
    const data = table.getChildAt(index)!.toArray() as Float64Array | Int32Array;
    return {
      name,
      data,
      type: data instanceof Int32Array ? "INT32" : "DOUBLE",
      encoding: "PLAIN",
      nullable: false,
    };
  });
  // Room for all of it, since growing would copy.
  const writer = new ByteWriter(Math.ceil(1.05 * bytes));
  void parquetWrite({
    writer,
    columnData,
    statistics: false,
    rowGroupSize: 100_000,
    kvMetadata: [{ key: "eprnet", value: provenance }],
  });
  return writer.getBytes();
}

/** Snappy, format version 1 and no dictionaries: the dialect that the most readers open. */
export function writeParquet(table: Table, provenance: string): Uint8Array {
  const bytes = table.data.reduce((total, { byteLength }) => total + byteLength, 0);
  const isNumeric = table.schema.fields.every(({ type }) => /^(Float64|Int32)$/.test(String(type)));
  if (bytes > LARGE_BYTES && isNumeric) return writeInGroups(table, bytes, provenance);
  const parquet = codec();
  const properties = new parquet.WriterPropertiesBuilder()
    .setCompression(parquet.Compression.SNAPPY)
    .setWriterVersion(parquet.WriterVersion.V1)
    .setDictionaryEnabled(false)
    // One key, because the codec would write several in an order that varies from run to run.
    .setKeyValueMetadata(new Map([["eprnet", provenance]]))
    .build();
  return parquet.writeParquet(parquet.Table.fromIPCStream(tableToIPC(table, "stream")), properties);
}

function decoding(read: (parquet: typeof ParquetWasm) => Uint8Array): Table {
  const parquet = codec();
  try {
    return tableFromIPC(read(parquet));
  } catch (error) {
    throw new UnreadableFile(
      `This is not a readable Parquet file: ${error instanceof Error ? error.message : String(error)}`,
    );
  }
}

export const parquetFields = (bytes: Uint8Array): readonly Field[] =>
  decoding((parquet) => parquet.readSchema(bytes).intoIPCStream()).schema.fields;

/** Decodes all columns, or only the named ones. Each gets a buffer of a whole batch, however few its rows. */
export const readParquet = (bytes: Uint8Array, columns?: string[]): Table =>
  decoding((parquet) =>
    parquet.readParquet(bytes, { batchSize: columns ? 1 << 16 : 1 << 20, columns }).intoIPCStream(),
  );
