import { type Body, type Code, type Integer, loadInteger, plus, times, VECTOR_BYTES } from "./body.ts";
import { BLOCK_SIDE, CholeskyLayout } from "./cholesky-layout.ts";
import type { Kernel } from "./kernel.ts";
import { emitDotProducts } from "./products.ts";
import { defineRounding, roundedArithmetic, roundedProduct } from "./rounded-rows.ts";
import { i32 } from "./scalars.ts";
import type { Simd } from "./simd.ts";

/** The bytes of one row within a panel. */
export const PANEL_BYTES = 4096;

/** A cache line more, so that a tile's rows do not all fall in one set of the cache. */
export const PANEL_STRIDE = PANEL_BYTES + 64;

/** A rounded row has half the bytes, and then its unit. */
const [UNIT_AT, ROUNDED_STRIDE] = [PANEL_BYTES / 2, PANEL_BYTES / 2 + 64];

const addTo = (body: Body, address: Code, offset: number, value: Code): void =>
  body.emit(
    `(f64.store offset=${offset} ${address} (f64.add (f64.load offset=${offset} ${address}) ${value}))`,
  );

/**
 * The memory and tasks for solving (AAᵀ + λI) x = b, where A has `size` rows and many columns. A is stored in panels
 * of columns, whose products are summed in double. In single precision AAᵀ comes from a rounded copy of the panels.
 */
export class GramLayout {
  readonly system: CholeskyLayout;
  readonly panelBytes: number;
  /** Each panel has one row more than A, for a vector to multiply it by. */
  readonly panels: number;
  readonly rounded?: number;
  readonly product: number;
  readonly pairs: number;

  constructor(
    kernel: Kernel,
    readonly simd: Simd,
    readonly size: number,
    columns: number,
  ) {
    this.system = new CholeskyLayout(kernel, size);
    const { blocks, padded } = this.system;
    const count = Math.ceil((columns * simd.bytes) / PANEL_BYTES);
    this.panelBytes = (padded + 1) * PANEL_STRIDE;
    this.panels = kernel.allocate(count * this.panelBytes);
    if (simd.precision === "f32") this.rounded = kernel.allocate(count * padded * ROUNDED_STRIDE);
    this.product = kernel.allocate(8 * padded);
    this.pairs = kernel.allocate(4 * blocks * (blocks + 1));
    if (this.rounded !== undefined) this.defineRounding(kernel);
    this.defineGram(kernel);
    this.defineTimesVector(kernel);
  }

  /** The address of row 0 at a position along the columns, given in bytes. */
  addressAt(position: Code): Code {
    return plus(
      this.rowAt(`(i32.div_u ${position} (i32.const ${PANEL_BYTES}))`, 0),
      `(i32.rem_u ${position} (i32.const ${PANEL_BYTES}))`,
    );
  }

  private rowAt(panel: Code, row: Integer): Code {
    return plus(this.panels, plus(times(panel, this.panelBytes), times(row, PANEL_STRIDE)));
  }

  private roundedRowAt(panel: Code, row: Integer): Code {
    return plus(this.rounded!, times(plus(times(panel, this.system.padded), row), ROUNDED_STRIDE));
  }

  /** Visits the panels that hold the first `bytes` of each row, with the bytes that each has of them. */
  private overPanels(body: Body, bytes: Code, write: (panel: Code, length: Code) => void): void {
    body.loop(0, bytes, PANEL_BYTES, (position) => {
      const rest = body.integer(i32.sub(bytes, position));
      write(
        body.integer(`(i32.div_u ${position} (i32.const ${PANEL_BYTES}))`),
        body.integer(
          `(select ${rest} (i32.const ${PANEL_BYTES}) (i32.lt_u ${rest} (i32.const ${PANEL_BYTES})))`,
        ),
      );
    });
  }

  /** Defines `(left, right, out, bytes)`, which adds the products of a block's rows with `count` others. */
  private defineBlock(
    kernel: Kernel,
    name: string,
    count: number,
    rowStride: number,
    isRounded: boolean,
  ): string {
    const stride = isRounded ? ROUNDED_STRIDE : PANEL_STRIDE;
    return kernel.define(name, 4, (body, left, right, out, bytes) =>
      emitDotProducts(body, isRounded ? roundedArithmetic : this.simd, {
        left: { address: left, count: BLOCK_SIDE, stride },
        right: { address: right, count, stride },
        length: isRounded ? body.integer(`(i32.shr_u ${bytes} (i32.const 1))`) : bytes,
        step: VECTOR_BYTES,
        out: { address: out, rowStride, columnStride: 8 },
        finish: (address, offset, sum, rows) =>
          addTo(
            body,
            address,
            offset,
            isRounded ? roundedProduct(kernel, body, sum, rows, UNIT_AT) : this.simd.total(sum),
          ),
      }),
    );
  }

  private defineRounding(kernel: Kernel): void {
    kernel.task("round", (body, block, _thread, bytes) =>
      this.overPanels(body, bytes, (panel, length) =>
        body.loop(times(block, BLOCK_SIDE), times(plus(block, 1), BLOCK_SIDE), 1, (row) =>
          body.call(
            defineRounding(kernel, UNIT_AT),
            this.rowAt(panel, row),
            this.roundedRowAt(panel, row),
            length,
          ),
        ),
      ),
    );
  }

  private defineGram(kernel: Kernel): void {
    const { matrix, pitch } = this.system;
    const isRounded = this.rounded !== undefined;
    const multiply = this.defineBlock(kernel, "gramBlock", BLOCK_SIDE, 8 * pitch, isRounded);
    kernel.task("gram", (body, pair, _thread, bytes) => {
      const firsts = [0, 4].map((offset) =>
        body.integer(times(loadInteger(times(pair, 8), this.pairs + offset), BLOCK_SIDE)),
      );
      const corner = body.integer(plus(matrix, times(plus(times(firsts[0], pitch), firsts[1]), 8)));
      body.loop(corner, plus(corner, 8 * BLOCK_SIDE * pitch), 8 * pitch, (line) =>
        body.emit(`(memory.fill ${line} (i32.const 0) (i32.const ${8 * BLOCK_SIDE}))`),
      );
      this.overPanels(body, bytes, (panel, length) => {
        const strips = firsts.map((row) =>
          isRounded ? this.roundedRowAt(panel, row) : this.rowAt(panel, row),
        );
        body.call(multiply, ...strips, corner, length);
      });
    });
  }

  private defineTimesVector(kernel: Kernel): void {
    const multiply = this.defineBlock(kernel, "vectorBlock", 1, 8, false);
    kernel.task("timesVector", (body, block, _thread, bytes) => {
      const first = body.integer(times(block, BLOCK_SIDE));
      this.overPanels(body, bytes, (panel, length) =>
        body.call(
          multiply,
          this.rowAt(panel, first),
          this.rowAt(panel, this.system.padded),
          plus(this.product, times(first, 8)),
          length,
        ),
      );
    });
  }
}
