// Written out, and in place, because a stiff solve factors a small matrix at every step.

let nonZero = new Int32Array(0);

/** Overwrites a square matrix with its LU factors, and `pivots` with the row that each column swapped in. */
export function factor(matrix: Float64Array, pivots: Int32Array): void {
  const size = pivots.length;
  if (nonZero.length < size) nonZero = new Int32Array(size);
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let row = column + 1; row < size; row++) {
      if (Math.abs(matrix[row * size + column]) > Math.abs(matrix[best * size + column])) best = row;
    }
    pivots[column] = best;
    for (let k = 0; best !== column && k < size; k++) {
      const held = matrix[best * size + k];
      matrix[best * size + k] = matrix[column * size + k];
      matrix[column * size + k] = held;
    }
    // Rows of a reaction network are mostly zeros.
    let filled = 0;
    for (let k = column + 1; k < size; k++) if (matrix[column * size + k] !== 0) nonZero[filled++] = k;
    for (let row = column + 1; row < size; row++) {
      const ratio = (matrix[row * size + column] /= matrix[column * size + column]);
      if (ratio === 0) continue;
      for (let at = 0; at < filled; at++)
        matrix[row * size + nonZero[at]] -= ratio * matrix[column * size + nonZero[at]];
    }
  }
}

/** Overwrites the right-hand side with the solution. */
export function solveFactored(factors: Float64Array, pivots: Int32Array, vector: Float64Array): void {
  const size = pivots.length;
  for (let row = 0; row < size; row++) {
    let value = vector[pivots[row]];
    vector[pivots[row]] = vector[row];
    for (let k = 0; k < row; k++) value -= factors[row * size + k] * vector[k];
    vector[row] = value;
  }
  for (let row = size - 1; row >= 0; row--) {
    let value = vector[row];
    for (let k = row + 1; k < size; k++) value -= factors[row * size + k] * vector[k];
    vector[row] = value / factors[row * size + row];
  }
}
