import { rowsWhere } from "./arrays.ts";
import { boundsOf } from "./geometry.ts";

type Box = ReadonlyArray<readonly [number, number]>;

/** Points sorted into the equal cells of a box, the first coordinate varying fastest. */
export class Bins {
  /** The cell of each point. */
  readonly cells: Int32Array;
  /** The number of points in each cell; with weights, the number of equal ones that would be worth as much (Kish). */
  readonly counts: Float64Array;
  /** The weight in each cell. */
  readonly masses: Float64Array;
  readonly widths: readonly number[];
  private knownCentres?: Float64Array;

  constructor(
    points: Float64Array,
    private readonly box: Box,
    readonly side: number,
    private readonly weights?: Float64Array,
  ) {
    const size = box.length;
    this.widths = box.map(([low, high]) => (high - low) / side);
    this.counts = new Float64Array(side ** size);
    const cells = (this.cells = new Int32Array(points.length / size));
    for (let axis = size - 1; axis >= 0; axis--) {
      const [low, width] = [box[axis][0], this.widths[axis]];
      for (let row = 0; row < cells.length; row++) {
        const place = Math.floor((points[row * size + axis] - low) / width);
        cells[row] = cells[row] * side + (place > 0 ? Math.min(side - 1, place) : 0);
      }
    }
    for (let row = 0; row < cells.length; row++) this.counts[cells[row]]++;
    this.masses = this.counts;
    if (!weights) return;
    const [masses, squares] = [0, 1].map(() => new Float64Array(side ** size));
    for (let row = 0; row < cells.length; row++) masses[cells[row]] += weights[row];
    // As shares, since the square of a rare well's weight would underflow.
    for (let row = 0; row < cells.length; row++)
      squares[cells[row]] += (weights[row] / masses[cells[row]]) ** 2 || 0;
    this.masses = masses;
    this.counts = squares.map((square) => (square > 0 ? Math.max(1, 1 / square) : 0));
  }

  get centres(): Float64Array {
    const { box, side, widths } = this;
    const size = box.length;
    return (this.knownCentres ??= new Float64Array(side ** size * size).map((_, at) => {
      const axis = at % size;
      return box[axis][0] + ((Math.floor(at / size / side ** axis) % side) + 0.5) * widths[axis];
    }));
  }

  /** Over the box that the points span. */
  static spanning(points: Float64Array, size: number, side: number, weights?: Float64Array): Bins {
    const { low, high } = boundsOf(points, size);
    return new Bins(
      points,
      Array.from(low, (least, axis) => [least, high[axis]]),
      side,
      weights,
    );
  }

  /** For each cell, the mean of some values that each point has `width` of; 0 where it is empty. */
  means(values: Float64Array, width: number): Float64Array {
    const sums = new Float64Array(this.counts.length * width);
    const { cells, weights, masses } = this;
    for (let row = 0; row < cells.length; row++) {
      const share = (weights ? weights[row] : 1) / (masses[cells[row]] || 1);
      for (let column = 0; column < width; column++)
        sums[cells[row] * width + column] += values[row * width + column] * share;
    }
    return sums;
  }

  /** The cells with at least this many points. */
  holding(least: number): Int32Array {
    return rowsWhere(this.counts.length, (cell) => this.counts[cell] >= least);
  }
}
