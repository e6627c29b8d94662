/** A symmetric positive definite matrix of square blocks on three diagonals, solved by Cholesky's method. */
export class BlockTridiagonal {
  /** Each row holds its entries in the block to the left, then those in the diagonal block. */
  private readonly entries: Float64Array;

  constructor(
    private readonly blocks: number,
    private readonly size: number,
  ) {
    this.entries = new Float64Array(2 * blocks * size * size);
  }

  /** Entry (row, column) is stored at this offset plus `column`. */
  private offset(row: number): number {
    return 2 * this.size * row - (row - (row % this.size) - this.size);
  }

  /** Adds to an entry on or below the diagonal. */
  add(row: number, column: number, value: number): void {
    this.entries[this.offset(row) + column] += value;
  }

  /** Adds vvᵀ, for a vector whose only `count` entries are `values` at the rising `places`. */
  addOuterProduct(places: Int32Array, values: Float64Array, count: number): void {
    const { entries } = this;
    for (let a = 0; a < count; a++) {
      const [offset, value] = [this.offset(places[a]), values[a]];
      for (let b = 0; b <= a; b++) entries[offset + places[b]] += value * values[b];
    }
  }

  diagonal(row: number): number {
    return this.entries[this.offset(row) + row];
  }

  /** Overwrites the matrix with its factor, and `vector` with the solution. */
  solve(vector: Float64Array): Float64Array {
    const { entries, size } = this;
    const first = (row: number): number => Math.max(0, row - (row % size) - size);
    const offsets = new Int32Array(this.blocks * size).map((_, row) => this.offset(row));
    for (let row = 0; row < this.blocks * size; row++) {
      const mine = offsets[row];
      let start = first(row);
      while (start < row && entries[mine + start] === 0) start++;
      for (let column = start; column <= row; column++) {
        const theirs = offsets[column];
        let rest = entries[mine + column];
        for (let k = start; k < column; k++) rest -= entries[mine + k] * entries[theirs + k];
        entries[mine + column] = column < row ? rest / entries[theirs + column] : Math.sqrt(rest);
      }
      for (let k = start; k < row; k++) vector[row] -= entries[mine + k] * vector[k];
      vector[row] /= entries[mine + row];
    }
    for (let row = this.blocks * size - 1; row >= 0; row--) {
      const mine = offsets[row];
      vector[row] /= entries[mine + row];
      for (let k = first(row); k < row; k++) vector[k] -= entries[mine + k] * vector[row];
    }
    return vector;
  }
}
