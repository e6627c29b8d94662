// A copy of a block of trajectories in single precision, where a step takes half the time.
import { type Body, type Code, type Kernel, load, plus, times, VECTOR_BYTES } from "@eprnet/kernels";
import { BLOCK, reflect } from "./explicit-step.ts";
import type { Model } from "./model.ts";

/** The share of each variable's move by which a step in single precision may differ from the same one in double. */
const AGREEMENT = 1e-4;

/** The bytes of a variable's row in the copy. Those of the block are twice as many, as are all offsets there. */
const ROW_BYTES = 4 * BLOCK;

/** Two values of the copy as f64. */
const widened = (single: Code, at: Code, offset = 0): Code =>
  `(f64x2.promote_low_f32x4 (v128.load64_zero offset=${offset} ${plus(single, at)}))`;

export class SingleCopy {
  readonly bytes: number;

  constructor(
    private readonly kernel: Kernel,
    private readonly model: Model,
  ) {
    this.bytes = model.variables.length * ROW_BYTES;
  }

  emitCopy(body: Body, block: Code, single: Code): void {
    body.loop(0, this.bytes, 8, (at) =>
      body.emit(
        `(v128.store64_lane 0 ${plus(single, at)} (f32x4.demote_f64x2_zero ${load(plus(block, times(at, 2)))}))`,
      ),
    );
  }

  /** Whether the block and its copy have made the same move from `before`. They have not if either holds NaN. */
  agrees(body: Body, block: Code, single: Code, before: Code): Code {
    const simd = this.kernel.f64;
    const verdict = body.integer(1);
    body.loop(0, this.bytes, ROW_BYTES, (row) => {
      const [gaps, moves] = [0, 1].map(() => body.vector(simd.zero));
      body.loop(row, plus(row, ROW_BYTES), 8, (at) => {
        const [now, earlier] = [block, before].map((base) => body.vector(load(plus(base, times(at, 2)))));
        const [gap, move] = [widened(single, at), earlier].map((other) => body.vector(simd.sub(now, other)));
        body.set(gaps, simd.madd(gap, gap, gaps));
        body.set(moves, simd.madd(move, move, moves));
      });
      const allowed = `(f64.mul (f64.const ${AGREEMENT ** 2}) ${simd.total(moves)})`;
      body.set(verdict, `(i32.and ${verdict} (f64.lt ${simd.total(gaps)} ${allowed}))`);
    });
    return verdict;
  }

  isFinite(body: Body, single: Code): Code {
    const simd = this.kernel.f32;
    const zeros = body.vector(simd.zero);
    body.loop(single, plus(single, this.bytes), VECTOR_BYTES, (at) =>
      body.set(zeros, simd.madd(load(at), simd.zero, zeros)),
    );
    return `(i32x4.all_true ${simd.op("eq", zeros, simd.zero)})`;
  }

  /** A wall is rounded too, so the states are put back inside the true ones. */
  emitCopyBack(body: Body, block: Code, single: Code): void {
    body.loop(0, ROW_BYTES, 8, (at) =>
      this.model.variables.forEach((variable, axis) => {
        const inside = reflect(body, this.kernel.f64, variable, widened(single, at, axis * ROW_BYTES));
        body.store(plus(block, times(at, 2)), 2 * axis * ROW_BYTES, inside);
      }),
    );
  }
}
