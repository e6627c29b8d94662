import { columnMoments, type Random, range, takeRows } from "@eprnet/kernels";
import type { GaussianComponent } from "@eprnet/potentials/forms/gaussian-mixture";
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";

const ROUNDS_PER_SPLIT = 5;
const LAST_ROUNDS = 12;
/** A point counts towards a component only above this share, which spares most of the work of an update. */
const NEGLIGIBLE = 1e-3;

interface Normal extends GaussianComponent {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

/** L⁻¹ for Σ = LLᵀ, and the logarithm of the weighted density at the mean, less a constant. */
function whitening({ weight, mean, covariance }: Normal): { matrix: Float64Array; logPeak: number } {
  const lower = new CholeskyDecomposition(Matrix.from1DArray(mean.length, mean.length, covariance))
    .lowerTriangularMatrix;
  return {
    matrix: Float64Array.from(inverse(lower).to1DArray()),
    logPeak: lower.diag().reduce((sum, entry) => sum - Math.log(entry), Math.log(weight)),
  };
}

/** One round of expectation-maximisation. Components left with too few points to have a shape are dropped. */
function improve(normals: readonly Normal[], points: Float64Array, floors: readonly number[]): Normal[] {
  const size = floors.length;
  const forms = normals.map(whitening);
  const sums = normals.map(() => ({
    mass: 0,
    first: new Float64Array(size),
    second: new Float64Array(size * size),
  }));
  const [logs, offset] = [new Float64Array(normals.length), new Float64Array(size)];
  for (let at = 0; at < points.length; at += size) {
    let largest = -Infinity;
    for (let k = 0; k < normals.length; k++) {
      const [{ matrix, logPeak }, { mean }] = [forms[k], normals[k]];
      let log = logPeak;
      for (let i = 0; i < size && log > largest - 10; i++) {
        offset[i] = points[at + i] - mean[i];
        let standard = 0;
        for (let j = 0; j <= i; j++) standard += matrix[i * size + j] * offset[j];
        log -= 0.5 * standard * standard;
      }
      logs[k] = log;
      if (log > largest) largest = log;
    }
    let total = 0;
    for (let k = 0; k < logs.length; k++)
      total += logs[k] = logs[k] > largest - 10 ? Math.exp(logs[k] - largest) : 0;
    for (let k = 0; k < logs.length; k++) {
      const share = logs[k] / total;
      if (share < NEGLIGIBLE) continue;
      const [{ first, second }, { mean }] = [sums[k], normals[k]];
      sums[k].mass += share;
      for (let i = 0; i < size; i++) {
        offset[i] = points[at + i] - mean[i];
        first[i] += share * offset[i];
        for (let j = 0; j <= i; j++) second[i * size + j] += share * offset[i] * offset[j];
      }
    }
  }
  return sums.flatMap(({ mass, first, second }, k) => {
    if (mass < 3 * size + 3 && normals.length > 1) return [];
    const covariance = second.map((_, at) => {
      const [i, j] = [Math.floor(at / size), at % size];
      const entry = second[Math.max(i, j) * size + Math.min(i, j)] / mass - (first[i] * first[j]) / mass ** 2;
      return i === j ? entry * (1 + 1e-6) + floors[i] : entry;
    });
    return [{ weight: mass, mean: normals[k].mean.map((x, i) => x + first[i] / mass), covariance }];
  });
}

/** Two halves of a component along its longest axis in the given units, with the same mean and covariance together. */
function halves({ weight, mean, covariance }: Normal, units: readonly number[]): Normal[] {
  const size = mean.length;
  const scaled = covariance.map((entry, at) => entry / (units[Math.floor(at / size)] * units[at % size]));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, scaled),
    { assumeSymmetric: true },
  );
  const longest = Math.max(...realEigenvalues);
  const shift = eigenvectorMatrix
    .getColumn(realEigenvalues.indexOf(longest))
    .map((part, axis) => 0.7 * Math.sqrt(longest) * part * units[axis]);
  return [-1, 1].map((side) => ({
    weight: weight / 2,
    mean: mean.map((x, axis) => x + side * shift[axis]),
    covariance: covariance.map((entry, at) => entry - shift[Math.floor(at / size)] * shift[at % size]),
  }));
}

/**
 * A Gaussian mixture of about `most` components. It grows by splitting, which lays components along a thin
 * ring where random starts would leave some astride it.
 */
export function fitMixture(
  all: Float64Array,
  size: number,
  most: number,
  random: Random,
): GaussianComponent[] {
  const points = takeRows(all, size, random.shuffle(range(all.length / size)));
  const { mean, deviation } = columnMoments(points, size);
  const floors = deviation.map((spread) => 1e-10 * spread ** 2);
  const covariance = new Float64Array(size * size).map((_, at) =>
    at % (size + 1) === 0 ? deviation[at % size] ** 2 : 0,
  );
  let normals = improve([{ weight: 1, mean: Float64Array.from(mean), covariance }], points, floors);
  for (let count = 2; count <= most; count *= 2) {
    const part = points.subarray(0, size * count * (100 + 15 * size));
    normals = normals.flatMap((normal) => halves(normal, deviation));
    for (let round = 0; round < ROUNDS_PER_SPLIT; round++) normals = improve(normals, part, floors);
  }
  for (let round = 0; round < LAST_ROUNDS; round++) normals = improve(normals, points, floors);
  return normals;
}
