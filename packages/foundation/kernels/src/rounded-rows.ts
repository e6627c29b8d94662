// Rows of f32 as 16-bit integers times a unit. One instruction multiplies eight such pairs where it would four of f32,
// and their sums are exact. So AAᵀ stays positive semi-definite, with a diagonal too large by about 2e-8 of itself.
import { type Body, type Code, load, plus, VECTOR_BYTES } from "./body.ts";
import type { Kernel } from "./kernel.ts";
import type { Arithmetic } from "./products.ts";

/** The norm that the longest lane of a row is scaled to. An entry then fits 16 bits, and the products of two lanes sum to under 2³¹. */
const LANE_NORM = 32_700;

/** Adding this rounds an f32 to an integer, and leaves that in the low bits. */
const ROUNDER = 1.5 * 2 ** 23;

export const roundedArithmetic: Arithmetic = {
  zero: "(v128.const i64x2 0 0)",
  madd: (a, b, sum) => `(i32x4.add (i32x4.dot_i16x8_s ${a} ${b}) ${sum})`,
};

/** Defines `(from, to, bytes)`, which rounds an even number of vectors, and writes their unit as an f64 at `to + unitAt`. */
export function defineRounding(kernel: Kernel, unitAt: number): string {
  const simd = kernel.f32;
  return kernel.define("roundRow", 3, (body, from, to, bytes) => {
    const overPairs = (write: (pair: readonly Code[]) => void): void =>
      body.loop(from, plus(from, bytes), 2 * VECTOR_BYTES, (at) =>
        write([0, VECTOR_BYTES].map((offset) => body.vector(load(at, offset)))),
      );
    const squares = [0, 1].map(() => body.vector(simd.zero));
    overPairs((pair) => pair.forEach((x, half) => body.set(squares[half], simd.madd(x, x, squares[half]))));
    const norms = body.vector(simd.op("sqrt", simd.add(squares[0], squares[1])));
    const longest = [0, 1, 2, 3]
      .map((lane) => simd.op("extract_lane", String(lane), norms))
      .reduce((a, b) => `(f32.max ${a} ${b})`);
    const factor = body.vector(simd.div(simd.constant(LANE_NORM), simd.op("splat", longest)));
    const used = `(f64.promote_f32 ${simd.op("extract_lane", "0", factor)})`;
    body.emit(`(f64.store offset=${unitAt} ${to} (f64.div (f64.const 1) ${used}))`);
    overPairs((pair) => {
      const [low, high] = pair.map((x) => simd.madd(x, factor, simd.constant(ROUNDER)));
      body.store(
        to,
        0,
        `(v128.or (v128.and ${low} ${simd.bits(0xffffn)}) ${simd.integerOp("shl", high, 16)})`,
      );
      body.set(to, plus(to, VECTOR_BYTES));
    });
  });
}

/** The f64 product of two rounded rows, from the local that holds its four partial sums. */
export function roundedProduct(
  kernel: Kernel,
  body: Body,
  sums: Code,
  rows: readonly Code[],
  unitAt: number,
): Code {
  const upper = `(i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 ${sums} ${sums})`;
  const total = kernel.f64.total(body.vector(`(f64x2.convert_low_i32x4_s (i32x4.add ${sums} ${upper}))`));
  return rows.reduce((product, row) => `(f64.mul ${product} (f64.load offset=${unitAt} ${row}))`, total);
}
