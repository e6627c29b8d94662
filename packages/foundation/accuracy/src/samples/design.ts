import {
  type Body,
  type Code,
  type Column,
  Columns,
  f64,
  Kernel,
  load,
  oneThread,
  plus,
  rowsOf,
  type Team,
  times,
} from "@eprnet/kernels";
import { Matrix } from "ml-matrix";

/**
 * The design matrix of a regression on broken lines. Each row has the same number of pairs of neighbouring entries, in
 * rising columns, and zeros elsewhere. A lone entry is a pair whose second is 0.
 */
export class Design {
  /** The first column of each pair, and its two values. Both are narrow, since passes over a large design wait for memory. */
  private readonly columns: Uint16Array;
  private readonly values: Float32Array | Float64Array;
  /** A number for each row, and where in `sums` its group starts. */
  private readonly factors: Column<Float64Array>;
  private readonly starts: Column<Int32Array>;
  /** Rows of `pitch` numbers, one more than the columns, for a pair that starts in the last. */
  private readonly sums: Column<Float64Array>;
  private readonly pitch: number;
  private readonly team: Team;

  constructor(
    readonly rows: number,
    readonly pairs: number,
    readonly columnCount: number,
    mostGroups: number,
  ) {
    const kernel = new Kernel(oneThread);
    const [simd, arrays, pitch] = [kernel.f64, new Columns(kernel), (this.pitch = columnCount + 1)];
    const [columns, values] = [2, 8].map((bytes) => kernel.allocate(bytes * rows * pairs));
    const factors = (this.factors = arrays.reals(rows));
    const starts = (this.starts = arrays.integers(rows));
    const sums = (this.sums = arrays.reals(Math.max(pitch, mostGroups) * pitch));

    /** Visits a row's pairs up to `end`, each with its place in a row of `sums` and its values. */
    const overPairs = (
      body: Body,
      row: Code,
      end: Code,
      write: (place: Code, pair: Code, at: Code) => void,
    ): void =>
      body.loop(times(row, pairs), end, 1, (at) => {
        const place = body.integer(times(`(i32.load16_u offset=${columns} ${times(at, 2)})`, 8));
        const narrow = `(v128.load64_zero offset=${values} ${times(at, 8)})`;
        write(place, body.vector(simd.op("promote_low_f32x4", narrow)), at);
      });
    const endOf = (row: Code): Code => times(plus(row, 1), pairs);
    const addTo = (body: Body, place: Code, factor: Code, pair: Code): void =>
      body.store(place, sums.address, simd.add(load(place, sums.address), simd.mul(factor, pair)));
    const laneOf = (vector: Code, lane: number): Code => simd.op("extract_lane", String(lane), vector);

    kernel.task("product", (body, row) => {
      const total = body.real(f64.of(0));
      overPairs(body, row, endOf(row), (place, pair) => {
        const terms = body.vector(simd.mul(pair, load(place, sums.address)));
        body.set(total, f64.add(f64.add(total, laneOf(terms, 0)), laneOf(terms, 1)));
      });
      factors.set(body, row, total);
    });
    kernel.task("groupSums", (body, row) => {
      const [factor, start] = [
        body.vector(simd.op("splat", factors.at(row))),
        body.integer(times(starts.at(row), 8)),
      ];
      overPairs(body, row, endOf(row), (place, pair) => addTo(body, plus(start, place), factor, pair));
    });
    kernel.task("gram", (body, row) => {
      const weight = body.real(factors.at(row));
      overPairs(body, row, endOf(row), (own, left, at) => {
        const start = body.integer(times(own, pitch));
        const weighted = [0, 1].map((lane) =>
          body.vector(simd.op("splat", f64.mul(weight, laneOf(left, lane)))),
        );
        overPairs(body, row, plus(at, 1), (place, right) =>
          weighted.forEach((factor, lane) =>
            addTo(body, plus(plus(start, place), 8 * lane * pitch), factor, right),
          ),
        );
      });
    });
    this.team = kernel.start();
    arrays.attach(this.team);
    this.columns = new Uint16Array(sums.values.buffer, columns, rows * pairs);
    this.values = this.team.floats("f32", values, 2 * rows * pairs);
  }

  set(row: number, pair: number, column: number, first: number, second = 0): void {
    const at = row * this.pairs + pair;
    this.columns[at] = column;
    this.values[2 * at] = first;
    this.values[2 * at + 1] = second;
  }

  product(coefficients: Float64Array): Float64Array {
    this.sums.values.fill(0, 0, this.pitch).set(coefficients);
    this.team.run("product", this.rows);
    return this.factors.values.slice();
  }

  /** The first `count` rows of sums that a task makes, over as many rows of the design as there are factors. */
  private summed(task: string, factors: Float64Array, count: number): Float64Array[] {
    const sums = this.sums.values.subarray(0, count * this.pitch).fill(0);
    this.factors.values.set(factors);
    this.team.run(task, factors.length);
    return rowsOf(sums, this.pitch).map((row) => row.slice(0, -1));
  }

  /** For each group, the sum over its rows of the row times its factor. Without `groupOf`, all rows are one group. */
  groupSums(factors: Float64Array, groups = 1, groupOf?: Int32Array): Float64Array[] {
    this.starts.values.fill(0).set(groupOf?.map((group) => group * this.pitch) ?? []);
    return this.summed("groupSums", factors, groups);
  }

  /** XᵀWX */
  gram(weights: Float64Array): Matrix {
    const lower = this.summed("gram", weights, this.columnCount);
    for (let i = 0; i < lower.length; i++) for (let j = 0; j < i; j++) lower[j][i] = lower[i][j];
    return new Matrix(lower);
  }
}
