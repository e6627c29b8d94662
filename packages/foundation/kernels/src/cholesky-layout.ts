import { type Body, type Code, type Integer, load, plus, times, VECTOR_BYTES } from "./body.ts";
import type { Kernel } from "./kernel.ts";
import { emitDotProducts } from "./products.ts";
import { i32 } from "./scalars.ts";

/** Matrices are cut into square blocks of this side; two strips of that many rows fit the second-level cache. */
export const BLOCK_SIDE = 32;

const NARROW = 8 * BLOCK_SIDE;
const BLOCK_BYTES = NARROW * BLOCK_SIDE;

/** The rows that one pass of the backward substitution takes. */
const ROWS_AT_ONCE = 8;

const store = (body: Body, address: Code, offset: number, value: Code): void =>
  body.emit(`(f64.store offset=${offset} ${address} ${value})`);

/** The memory and tasks for G = LLᵀ in double precision, and for solving with L. Only G's lower triangle is read. In single precision it would take a third less time, and trained potentials would be up to twice as far off. */
export class CholeskyLayout {
  readonly blocks: number;
  readonly padded: number;
  /** The distance between rows of G and of L, in numbers. */
  readonly pitch: number;
  readonly matrix: number;
  /** Only L's blocks below the diagonal. Of those on it the inverses are kept. */
  private readonly factor: number;
  readonly inverses: number;
  /** One block column of L while it is being made. */
  readonly column: number;
  /** A right side, which becomes the solution; and one block of it. */
  readonly vector: number;
  private readonly part: number;

  constructor(
    private readonly kernel: Kernel,
    size: number,
  ) {
    this.blocks = Math.ceil(size / BLOCK_SIDE);
    this.padded = this.blocks * BLOCK_SIDE;
    this.pitch = this.padded + 8;
    this.matrix = kernel.allocate(8 * this.padded * this.pitch);
    this.factor = kernel.allocate(8 * this.padded * this.pitch);
    this.inverses = kernel.allocate(this.blocks * BLOCK_BYTES);
    this.column = kernel.allocate(this.blocks * BLOCK_BYTES);
    this.vector = kernel.allocate(8 * this.padded);
    this.part = kernel.allocate(NARROW);
    this.defineFactoring();
    this.defineSolving();
  }

  private blockOf(matrix: number, row: Code, column: Integer): Code {
    return plus(matrix, plus(times(row, NARROW * this.pitch), times(column, NARROW)));
  }

  /** Defines `(left, right, out, bytes)`, which subtracts the products of a block's rows of L with `count` others. */
  private defineSubtraction(name: string, count: number): string {
    const [simd, stride] = [this.kernel.f64, 8 * this.pitch];
    return this.kernel.define(name, 4, (body, left, right, out, length) =>
      emitDotProducts(body, simd, {
        left: { address: left, count: BLOCK_SIDE, stride },
        right: { address: right, count, stride },
        length,
        step: VECTOR_BYTES,
        out: { address: out, rowStride: 8 * count, columnStride: 8 },
        finish: (address, offset, sum) =>
          store(body, address, offset, `(f64.sub (f64.load offset=${offset} ${address}) ${simd.total(sum)})`),
      }),
    );
  }

  /** Writes `count` rows times the transpose of a diagonal block's inverse. */
  private emitDivision(body: Body, rows: Integer, count: number, block: Code, out: Code): void {
    emitDotProducts(body, this.kernel.f64, {
      left: { address: body.integer(rows), count, stride: NARROW },
      right: {
        address: body.integer(plus(this.inverses, times(block, BLOCK_BYTES))),
        count: BLOCK_SIDE,
        stride: NARROW,
      },
      length: NARROW,
      step: VECTOR_BYTES,
      out: { address: body.integer(out), rowStride: 8 * this.pitch, columnStride: 8 },
      finish: (address, offset, sum) => store(body, address, offset, this.kernel.f64.total(sum)),
    });
  }

  /** Left-looking: block column j is (G − LLᵀ so far) times the inverse transpose of its own top block's factor. */
  private defineFactoring(): void {
    const { kernel, matrix, factor, pitch } = this;
    const inColumn = (row: Code): Code => plus(this.column, times(row, BLOCK_BYTES));
    kernel.task("subtractEarlier", (body, index, _thread, column) => {
      const row = body.integer(plus(column, index));
      body.loop(0, BLOCK_SIDE, 1, (line) => {
        const from = plus(this.blockOf(matrix, row, column), times(line, 8 * pitch));
        body.emit(`(memory.copy ${plus(inColumn(row), times(line, NARROW))} ${from} (i32.const ${NARROW}))`);
      });
      const strips = [row, column].map((block) => this.blockOf(factor, block, 0));
      body.call(
        this.defineSubtraction("subtractStrips", BLOCK_SIDE),
        ...strips,
        inColumn(row),
        times(column, NARROW),
      );
    });
    kernel.task("divideByTop", (body, index, _thread, column) => {
      const row = body.integer(plus(plus(column, 1), index));
      this.emitDivision(body, inColumn(row), BLOCK_SIDE, column, this.blockOf(factor, row, column));
    });
  }

  /** Defines `(rows, factors, out, bytes)`, which adds `sign` times the rows of a block, each times its factor. */
  private defineCombination(name: string, stride: number, sign: number): string {
    const simd = this.kernel.f64;
    return this.kernel.define(name, 4, (body, rows, factors, out, bytes) =>
      body.loop(0, BLOCK_SIDE, ROWS_AT_ONCE, (first) => {
        const weights = Array.from({ length: ROWS_AT_ONCE }, (_, row) =>
          body.vector(simd.mul(simd.constant(sign), simd.splat(plus(factors, times(first, 8)), 8 * row))),
        );
        const top = body.integer(plus(rows, times(first, stride)));
        body.loop(0, bytes, VECTOR_BYTES, (at) => {
          const [from, to] = [top, out].map((base) => body.integer(plus(base, at)));
          body.store(
            to,
            0,
            weights.reduce((sum, weight, row) => simd.madd(weight, load(from, row * stride), sum), load(to)),
          );
        });
      }),
    );
  }

  /** Ly = b from the top, and then Lᵀx = y from the bottom, a block at a time. */
  private defineSolving(): void {
    const { kernel, factor, vector, part, blocks } = this;
    const ofBlock = (block: Code): Code => plus(vector, times(block, NARROW));
    const setAside = (body: Body, block: Code): void =>
      body.emit(`(memory.copy (i32.const ${part}) ${ofBlock(block)} (i32.const ${NARROW}))`);
    kernel.task("solve", (body) => {
      body.loop(0, blocks, 1, (block) => {
        const subtract = this.defineSubtraction("subtractKnown", 1);
        body.call(subtract, this.blockOf(factor, block, 0), vector, ofBlock(block), times(block, NARROW));
        setAside(body, block);
        this.emitDivision(body, part, 1, block, ofBlock(block));
      });
      body.loop(0, blocks, 1, (fromBottom) => {
        const block = body.integer(i32.sub(blocks - 1, fromBottom));
        setAside(body, block);
        body.emit(`(memory.fill ${ofBlock(block)} (i32.const 0) (i32.const ${NARROW}))`);
        const inverse = plus(this.inverses, times(block, BLOCK_BYTES));
        body.call(this.defineCombination("divideBack", NARROW, 1), inverse, part, ofBlock(block), NARROW);
        const subtract = this.defineCombination("subtractBack", 8 * this.pitch, -1);
        body.call(subtract, this.blockOf(factor, block, 0), ofBlock(block), vector, times(block, NARROW));
      });
    });
  }
}
