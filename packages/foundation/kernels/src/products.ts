import { type Body, type Code, type Integer, load, plus, times, VECTOR_BYTES } from "./body.ts";
import type { Kernel } from "./kernel.ts";
import type { Simd } from "./simd.ts";

// Eight sums and their operands fill the vector registers of x86; a fifth row would spill them.
export const TILE_ROWS = 4;
export const TILE_COLUMNS = 2;

const indices = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** Covers `count` items with a loop over whole tiles, then one smaller tile for the rest. */
function overTiles(
  body: Body,
  count: number,
  tile: number,
  write: (first: Integer, size: number) => void,
): void {
  const whole = count - (count % tile);
  if (whole > 0) body.loop(0, whole, tile, (first) => write(first, tile));
  if (whole < count) write(whole, count - whole);
}

/** What a sum of products needs of a kind of vector. */
export type Arithmetic = Pick<Simd, "zero" | "madd">;

export function accumulate(
  body: Body,
  simd: Arithmetic,
  sums: Code[][],
  left: (row: number) => Code,
  right: (column: number) => Code,
): void {
  const columns = sums[0].map((_, column) => body.vector(right(column)));
  sums.forEach((row, index) => {
    const factor = body.vector(left(index));
    row.forEach((sum, column) => body.set(sum, simd.madd(factor, columns[column], sum)));
  });
}

export const zeroSums = (body: Body, simd: Arithmetic, rows: number, columns: number): Code[][] =>
  indices(rows).map(() => indices(columns).map(() => body.vector(simd.zero)));

export interface ProductShape {
  readonly rows: number;
  readonly inner: number;
  /** The length of a row of B and of C, in vectors. */
  readonly vectors: number;
  /** The vectors from one row of B and of C to the next, if only a part of each is used. */
  readonly pitch?: number;
  /** Distances between entries of A, in numbers; swapping them transposes A. */
  readonly rowStep: number;
  readonly innerStep: number;
}

/** Defines `(a, b, c)`, which sets C = A·B for a small matrix A of scalars and rows of whole vectors. */
export function defineProduct(kernel: Kernel, simd: Simd, shape: ProductShape): string {
  const { rows, inner, vectors, pitch = vectors, rowStep, innerStep } = shape;
  const rowBytes = pitch * VECTOR_BYTES;
  const name = ["product", simd.precision, rows, inner, vectors, pitch, rowStep, innerStep].join("_");
  return kernel.define(name, 3, (body, a, b, c) => {
    overTiles(body, rows, TILE_ROWS, (row, height) => {
      overTiles(body, vectors, TILE_COLUMNS, (column, width) => {
        const sums = zeroSums(body, simd, height, width);
        const left = body.integer(plus(a, times(row, rowStep * simd.bytes)));
        const start = body.integer(plus(b, times(column, VECTOR_BYTES)));
        body.loop(start, plus(start, inner * rowBytes), rowBytes, (right) => {
          accumulate(
            body,
            simd,
            sums,
            (i) => simd.splat(left, i * rowStep * simd.bytes),
            (j) => load(right, j * VECTOR_BYTES),
          );
          body.set(left, plus(left, innerStep * simd.bytes));
        });
        const out = body.integer(plus(c, plus(times(row, rowBytes), times(column, VECTOR_BYTES))));
        sums.forEach((line, i) =>
          line.forEach((sum, j) => body.store(out, i * rowBytes + j * VECTOR_BYTES, sum)),
        );
      });
    });
  });
}

/** Rows in memory: the first one's address, how many there are, and the bytes from one to the next. */
export interface RowBlock {
  readonly address: Integer;
  readonly count: number;
  readonly stride: number;
}

export interface DotProducts {
  readonly left: RowBlock;
  readonly right: RowBlock;
  /** A product takes a vector every `step` bytes over the first `length` bytes of its two rows. */
  readonly length: Integer;
  readonly step: number;
  readonly out: { readonly address: Integer; readonly rowStride: number; readonly columnStride: number };
  /** Writes one result, still a vector of partial sums, at `address + offset`. It also gets the addresses of its two rows. */
  readonly finish: (address: Code, offset: number, sum: Code, rows: readonly [Code, Code]) => void;
}

/** Writes the lane-wise product of every left row with every right row. */
export function emitDotProducts(
  body: Body,
  simd: Arithmetic,
  { left, right, length, step, out, finish }: DotProducts,
): void {
  overTiles(body, left.count, TILE_ROWS, (row, height) => {
    overTiles(body, right.count, TILE_COLUMNS, (column, width) => {
      const sums = zeroSums(body, simd, height, width);
      const start = body.integer(plus(left.address, times(row, left.stride)));
      const opposite = body.integer(plus(right.address, times(column, right.stride)));
      const other = body.integer(opposite);
      body.loop(start, plus(start, length), step, (at) => {
        accumulate(
          body,
          simd,
          sums,
          (i) => load(at, i * left.stride),
          (j) => load(other, j * right.stride),
        );
        body.set(other, plus(other, step));
      });
      const corner = body.integer(
        plus(out.address, plus(times(row, out.rowStride), times(column, out.columnStride))),
      );
      sums.forEach((line, i) =>
        line.forEach((sum, j) =>
          finish(corner, i * out.rowStride + j * out.columnStride, sum, [
            plus(start, i * left.stride),
            plus(opposite, j * right.stride),
          ]),
        ),
      );
    });
  });
}
