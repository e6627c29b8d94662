import type { Interval } from "@eprnet/dynamics";
import { dot } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";

/** Applies a square matrix to every row. */
export function transform(matrix: readonly number[][], rows: Float64Array): Float64Array {
  const size = matrix.length;
  const result = new Float64Array(rows.length);
  for (let start = 0; start < rows.length; start += size) {
    for (let i = 0; i < size; i++)
      for (let k = 0; k < size; k++) result[start + i] += matrix[i][k] * rows[start + k];
  }
  return result;
}

/** Coordinates y = L⁻¹x in which some scatter of points, such as that within wells, has unit covariance. */
export class Whitening {
  /** ln det L */
  readonly logVolume: number;
  private readonly lower: number[][];
  private readonly upper: number[][];
  private readonly inverse: number[][];
  private readonly inverseTransposed: number[][];

  /** `offsets` are the points' distances from their own centres. */
  constructor(offsets: Float64Array, size: number) {
    const data = Matrix.from1DArray(offsets.length / size, size, offsets);
    const covariance = data.transpose().mmul(data).div(data.rows);
    // A little more on the diagonal keeps a thin scatter from making L singular.
    const lower = new CholeskyDecomposition(covariance.add(Matrix.diag(covariance.diag()).mul(1e-4)))
      .lowerTriangularMatrix;
    this.logVolume = lower.diag().reduce((sum, entry) => sum + Math.log(entry), 0);
    const inverted = inverse(lower);
    [this.lower, this.upper, this.inverse, this.inverseTransposed] = [
      lower,
      lower.transpose(),
      inverted,
      inverted.transpose(),
    ].map((matrix) => matrix.to2DArray());
  }

  readonly into = (points: Float64Array): Float64Array => transform(this.inverse, points);
  readonly outOf = (points: Float64Array): Float64Array => transform(this.lower, points);

  /** The gradient by x of the linear function normal·y. */
  readonly covector = (normal: Float64Array): Float64Array => transform(this.inverseTransposed, normal);

  /** A potential as a function of y. Beyond the box it rises steeply, so that a descent stays inside. */
  view(potential: PotentialFunction, box: readonly Interval[], noise: number): PotentialFunction {
    const size = box.length;
    const stiffness = this.lower.map((row) => (20 * noise) / dot(row, row));
    return (whitened) => {
      const points = this.outOf(whitened);
      const inside = points.map((x, at) => Math.min(box[at % size][1], Math.max(box[at % size][0], x)));
      const { value, gradient } = potential(inside);
      points.forEach((x, at) => {
        if (x === inside[at]) return;
        gradient[at] = stiffness[at % size] * (x - inside[at]);
        value[Math.floor(at / size)] += (gradient[at] * (x - inside[at])) / 2;
      });
      return { value, gradient: transform(this.upper, gradient) };
    };
  }
}
