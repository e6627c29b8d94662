import { BLOCK_SIDE } from "./cholesky-layout.ts";
import { type GramLayout, PANEL_BYTES, PANEL_STRIDE } from "./gram-layout.ts";
import type { Team } from "./team.ts";

/** Replaces a block's lower triangle by its Cholesky factor, and inverts that. False if it is not positive definite. */
function factorBlock(lower: Float64Array, shift: number, inverse: Float64Array): boolean {
  for (let i = 0, row = 0; i < BLOCK_SIDE; i++, row += BLOCK_SIDE) {
    lower[row + i] += shift;
    for (let j = 0; j <= i; j++) {
      let rest = lower[row + j];
      for (let k = 0; k < j; k++) rest -= lower[row + k] * lower[j * BLOCK_SIDE + k];
      if (i === j && !(rest > 0)) return false;
      lower[row + j] = i === j ? Math.sqrt(rest) : rest / lower[j * BLOCK_SIDE + j];
    }
    for (let j = 0; j <= i; j++) {
      let rest = i === j ? 1 : 0;
      for (let k = j; k < i; k++) rest -= lower[row + k] * inverse[k * BLOCK_SIDE + j];
      inverse[row + j] = rest / lower[row + i];
    }
  }
  return true;
}

/** Forms, factors and solves the system of a started GramLayout. */
export class GramSolver {
  constructor(
    private readonly team: Team,
    private readonly layout: GramLayout,
  ) {
    const { blocks } = layout.system;
    const pairs = team.integers(layout.pairs, blocks * (blocks + 1));
    for (let row = 0, at = 0; row < blocks; row++)
      for (let column = 0; column <= row; column++, at += 2) pairs.set([row, column], at);
  }

  /** Computes AAᵀ over the first `columns` columns, an even number of vectors. Returns its mean diagonal. */
  form(columns: number): number {
    const { system, size, simd, rounded } = this.layout;
    const { blocks, padded, pitch, matrix } = system;
    if (rounded !== undefined) this.team.run("round", blocks, columns * simd.bytes);
    this.team.run("gram", (blocks * (blocks + 1)) / 2, columns * simd.bytes);
    const gram = this.team.doubles(matrix, padded * pitch);
    let trace = 0;
    for (let at = 0; at < size; at++) trace += gram[at * (pitch + 1)];
    return trace / size;
  }

  setColumn(column: number, values: ArrayLike<number>): void {
    const { simd, panels, panelBytes, size } = this.layout;
    const width = PANEL_BYTES / simd.bytes;
    const panel = this.team.floats(
      simd.precision,
      panels + Math.floor(column / width) * panelBytes,
      panelBytes / simd.bytes,
    );
    for (let row = 0; row < size; row++)
      panel[(row * PANEL_STRIDE) / simd.bytes + (column % width)] = values[row] ?? 0;
  }

  /** A·vector, over as many columns as the vector has entries. */
  times(vector: Float64Array): Float64Array {
    const { simd, panels, panelBytes, product, size } = this.layout;
    const { padded, blocks } = this.layout.system;
    const width = PANEL_BYTES / simd.bytes;
    for (let first = 0; first < vector.length; first += width) {
      const address = panels + (first / width) * panelBytes + padded * PANEL_STRIDE;
      this.team.floats(simd.precision, address, width).set(vector.subarray(first, first + width));
    }
    const result = this.team.doubles(product, padded).fill(0);
    this.team.run("timesVector", blocks, vector.length * simd.bytes);
    return result.slice(0, size);
  }

  /** The Cholesky factor of AAᵀ + shift·I. False if rounding has left that indefinite. */
  factor(shift: number): boolean {
    const { blocks, column, inverses } = this.layout.system;
    for (let block = 0; block < blocks; block++) {
      this.team.run("subtractEarlier", blocks - block, block);
      const [top, inverse] = [column, inverses].map((start) =>
        this.team.doubles(start + 8 * block * BLOCK_SIDE ** 2, BLOCK_SIDE ** 2),
      );
      if (!factorBlock(top, shift, inverse)) return false;
      this.team.run("divideByTop", blocks - block - 1, block);
    }
    return true;
  }

  solve(right: Float64Array): Float64Array {
    const { vector, padded } = this.layout.system;
    const solution = this.team.doubles(vector, padded).fill(0);
    solution.set(right);
    this.team.run("solve", 1);
    return solution.slice(0, this.layout.size);
  }
}
