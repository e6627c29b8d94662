import type { Random } from "@eprnet/kernels";
import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";

/** A component whose density is below e^(−this) of another's is left out, which spares most of the work. */
const NEGLIGIBLE = 10;

export interface Normal {
  readonly weight: number;
  readonly mean: Float64Array;
  /** Row by row. */
  readonly covariance: Float64Array;
}

interface Factored {
  /** L and L⁻¹ for Σ = LLᵀ, row by row. */
  readonly lower: Float64Array;
  readonly whitening: Float64Array;
  /** The logarithm of the weighted density at the mean, less a constant. */
  readonly logPeak: number;
}

function factored({ weight, mean, covariance }: Normal): Factored {
  const { length } = mean;
  const lower = new CholeskyDecomposition(Matrix.from1DArray(length, length, covariance))
    .lowerTriangularMatrix;
  return {
    lower: Float64Array.from(lower.to1DArray()),
    whitening: Float64Array.from(inverse(lower).to1DArray()),
    logPeak: lower.diag().reduce((sum, entry) => sum - Math.log(entry), Math.log(weight)),
  };
}

/** A mixture of Gaussians, whose weights sum to 1. */
export class Mixture {
  readonly size: number;
  /** Each component's share of the density at the point last given to `visit`, and the component with the largest. */
  readonly shares: Float64Array;
  likeliest = 0;
  private readonly factors: readonly Factored[];
  private readonly offset: Float64Array;

  constructor(readonly normals: readonly Normal[]) {
    this.size = normals[0].mean.length;
    this.factors = normals.map(factored);
    this.shares = new Float64Array(normals.length);
    this.offset = new Float64Array(this.size);
  }

  /** Returns the logarithm of the density at one row of some points, less a constant. */
  visit(points: Float64Array, row: number): number {
    const { size, normals, factors, shares, offset } = this;
    let largest = -Infinity;
    for (let k = 0; k < normals.length; k++) {
      const { whitening, logPeak } = factors[k];
      const { mean } = normals[k];
      let log = logPeak;
      for (let i = 0; i < size && log > largest - NEGLIGIBLE; i++) {
        offset[i] = points[row * size + i] - mean[i];
        let standard = 0;
        for (let j = 0; j <= i; j++) standard += whitening[i * size + j] * offset[j];
        log -= 0.5 * standard * standard;
      }
      shares[k] = log;
      if (log > largest) {
        largest = log;
        this.likeliest = k;
      }
    }
    let total = 0;
    for (let k = 0; k < shares.length; k++)
      total += shares[k] = shares[k] > largest - NEGLIGIBLE ? Math.exp(shares[k] - largest) : 0;
    for (let k = 0; k < shares.length; k++) shares[k] /= total;
    return largest + Math.log(total);
  }

  /** The logarithm of the density at each point, and its likeliest component. */
  at(points: Float64Array): { logDensity: Float64Array; component: Int32Array } {
    const component = new Int32Array(points.length / this.size);
    const logDensity = new Float64Array(component.length);
    for (let row = 0; row < component.length; row++) {
      logDensity[row] = this.visit(points, row);
      component[row] = this.likeliest;
    }
    return { logDensity, component };
  }

  /** One point from each of the given components. */
  draw(components: Int32Array, random: Random): Float64Array {
    const { size, offset } = this;
    const points = new Float64Array(components.length * size);
    components.forEach((k, row) => {
      for (let i = 0; i < size; i++) {
        offset[i] = random.normal();
        let x = this.normals[k].mean[i];
        for (let j = 0; j <= i; j++) x += this.factors[k].lower[i * size + j] * offset[j];
        points[row * size + i] = x;
      }
    });
    return points;
  }
}
