import {
  type Body,
  type Code,
  type Column,
  Columns,
  f64,
  i32,
  Kernel,
  load,
  oneThread,
  plus,
  type Team,
  times,
  VECTOR_BYTES,
} from "@eprnet/kernels";

interface SparseVector {
  readonly places: Column<Int32Array>;
  readonly values: Column<Float64Array>;
}

const real = (address: Code): Code => `(f64.load ${address})`;

/** Defines the tasks `factorRow`, one row of Cholesky's method, and `addOuterProduct`. Rows lie as in `BlockTridiagonal`, from `entries` on. */
function defineTasks(kernel: Kernel, entries: number, size: number, { places, values }: SparseVector): void {
  const simd = kernel.f64;
  const blockStart = (row: Code): Code => i32.sub(row, i32.rem_u(row, size));
  const offsetOf = (row: Code): Code =>
    plus(entries + 8 * size, times(i32.sub(times(row, 2 * size), blockStart(row)), 8));

  /** Σ aₖbₖ over the bytes from `from` to `to` of two rows. */
  function dotOf(body: Body, a: Code, b: Code, from: Code, to: Code): Code {
    const sums = [0, 1].map(() => body.vector(simd.zero));
    const paired = body.integer(i32.sub(to, i32.and(i32.sub(to, from), 2 * VECTOR_BYTES - 1)));
    body.loop(from, paired, 2 * VECTOR_BYTES, (at) =>
      sums.forEach((sum, part) =>
        body.set(
          sum,
          simd.madd(load(plus(a, at), part * VECTOR_BYTES), load(plus(b, at), part * VECTOR_BYTES), sum),
        ),
      ),
    );
    const total = body.real(simd.total(body.vector(simd.add(sums[0], sums[1]))));
    body.loop(paired, to, 8, (at) =>
      body.set(total, f64.add(total, f64.mul(real(plus(a, at)), real(plus(b, at))))),
    );
    return total;
  }

  kernel.task("factorRow", (body, row) => {
    const [mine, end] = [body.integer(offsetOf(row)), body.integer(times(row, 8))];
    const start = body.integer(times(blockStart(row), 8));
    body.when(start, () => body.set(start, i32.sub(start, 8 * size)));
    // The zeros that lead a row stay zero.
    body.emit(`(loop (if ${i32.and(i32.lt_u(start, end), f64.eq(real(plus(mine, start)), 0))} (then`);
    body.set(start, plus(start, 8));
    body.emit("(br 1))))");
    const restAt = (theirs: Code, at: Code): Code =>
      f64.sub(real(plus(mine, at)), dotOf(body, mine, theirs, start, at));
    body.loop(start, end, 8, (at) => {
      const theirs = body.integer(offsetOf(body.integer(`(i32.shr_u ${at} (i32.const 3))`)));
      body.emit(`(f64.store ${plus(mine, at)} ${f64.div(restAt(theirs, at), real(plus(theirs, at)))})`);
    });
    body.emit(`(f64.store ${plus(mine, end)} (f64.sqrt ${restAt(mine, end)}))`);
  });

  kernel.task("addOuterProduct", (body, _index, _thread, count) => {
    body.loop(0, count, 1, (a) => {
      const [row, value] = [body.integer(offsetOf(body.integer(places.at(a)))), body.real(values.at(a))];
      body.loop(0, plus(a, 1), 1, (b) => {
        const entry = body.integer(plus(row, times(places.at(b), 8)));
        body.emit(`(f64.store ${entry} ${f64.add(real(entry), f64.mul(value, values.at(b)))})`);
      });
    });
  });
}

/** A path takes thousands of steps, each with a matrix of the same blocks, so the last kernel is kept. */
let kept:
  | {
      readonly size: number;
      readonly blocks: number;
      readonly team: Team;
      readonly address: number;
      readonly vector: SparseVector;
    }
  | undefined;

/** A symmetric positive definite matrix of square blocks on three diagonals, solved by Cholesky's method. Only the newest is valid. */
export class BlockTridiagonal {
  /** Each row holds its entries in the block to the left, then those in the diagonal block. */
  private readonly entries: Float64Array;
  private readonly team: Team;
  /** Room for the rising places and the values of a sparse vector that spans two blocks. */
  readonly places: Int32Array;
  readonly values: Float64Array;

  constructor(
    private readonly blocks: number,
    private readonly size: number,
  ) {
    if (kept?.size !== size || kept.blocks < blocks) {
      const kernel = new Kernel(oneThread);
      const [address, columns] = [kernel.allocate(16 * blocks * size * size), new Columns(kernel)];
      const vector = { places: columns.integers(2 * size), values: columns.reals(2 * size) };
      defineTasks(kernel, address, size, vector);
      kept = { size, blocks, address, vector, team: kernel.start() };
      columns.attach(kept.team);
    }
    this.team = kept.team;
    this.entries = this.team.doubles(kept.address, 2 * blocks * size * size).fill(0);
    this.places = kept.vector.places.values;
    this.values = kept.vector.values.values;
  }

  /** Entry (row, column) is stored at this offset plus `column`. */
  private offset(row: number): number {
    return 2 * this.size * row - (row - (row % this.size) - this.size);
  }

  /** Adds to an entry on or below the diagonal. */
  add(row: number, column: number, value: number): void {
    this.entries[this.offset(row) + column] += value;
  }

  /** Adds vvᵀ, for the vector of the first `count` of `places` and `values`. */
  addOuterProduct(count: number): void {
    this.team.run("addOuterProduct", 1, count);
  }

  diagonal(row: number): number {
    return this.entries[this.offset(row) + row];
  }

  /** Overwrites the matrix with its factor, and `vector` with the solution. */
  solve(vector: Float64Array): Float64Array {
    const { entries, size } = this;
    const first = (row: number): number => Math.max(0, row - (row % size) - size);
    this.team.run("factorRow", this.blocks * size);
    for (let row = 0; row < this.blocks * size; row++) {
      const mine = this.offset(row);
      let rest = vector[row];
      for (let k = first(row); k < row; k++) rest -= entries[mine + k] * vector[k];
      vector[row] = rest / entries[mine + row];
    }
    for (let row = this.blocks * size - 1; row >= 0; row--) {
      const mine = this.offset(row);
      vector[row] /= entries[mine + row];
      for (let k = first(row); k < row; k++) vector[k] -= entries[mine + k] * vector[row];
    }
    return vector;
  }
}
