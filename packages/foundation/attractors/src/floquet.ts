import { along, dot, norm, Random } from "@eprnet/kernels";
import { factor, solveFactored } from "@eprnet/ode";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

/** Up to this many multipliers are all found. Of more, the large ones are. */
const ALWAYS_FOUND = 6;
const MOST_FOUND = 30;

export interface Multiplier {
  readonly real: number;
  readonly imaginary: number;
}

export const modulusOf = ({ real, imaginary }: Multiplier): number => Math.hypot(real, imaginary);

/** The derivative M of a return map, on the directions that one turn does not wipe out. */
export interface Monodromy {
  /** Its eigenvalues, the largest first. They are the Floquet multipliers but for the 1 along the orbit. */
  readonly multipliers: readonly Multiplier[];
  /** Solves (I − M) step = residual. */
  readonly newtonStep: (residual: Float64Array) => Float64Array;
}

/**
 * Arnoldi's method within the plane across `normal`, from the images of vectors under M. Each image costs a
 * turn of the orbit. A stiff system has few multipliers above `negligible`, however many variables it has, so
 * this is far cheaper than the variational equations.
 */
export function monodromyOf(
  imageOf: (vector: Float64Array) => Float64Array | undefined,
  normal: Float64Array,
  negligible: number,
): Monodromy | undefined {
  const random = new Random("floquet");
  const unit = (vector: Float64Array): Float64Array =>
    along(new Float64Array(vector.length), 1 / norm(vector), vector);
  const [across, basis, images]: [Float64Array, Float64Array[], Float64Array[]] = [unit(normal), [], []];
  const remainder = (vector: Float64Array): Float64Array =>
    [across, ...basis, across, ...basis].reduce(
      (rest, known) => along(rest, -dot(rest, known), known),
      vector,
    );

  while (basis.length < Math.min(normal.length - 1, MOST_FOUND)) {
    const fresh = images.length > 0 ? remainder(images[images.length - 1]) : undefined;
    const spent = !fresh || norm(fresh) < negligible;
    if (spent && basis.length >= ALWAYS_FOUND) break;
    basis.push(unit(spent ? remainder(normal.map(() => random.normal())) : fresh));
    const image = imageOf(basis[basis.length - 1]);
    if (!image?.every(Number.isFinite)) return undefined;
    images.push(image);
  }
  const projected = new Matrix(basis.map((row) => images.map((image) => dot(row, image))));
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(projected);
  const system = Float64Array.from(Matrix.eye(basis.length).sub(projected).to1DArray());
  const pivots = new Int32Array(basis.length);
  factor(system, pivots);
  return {
    multipliers: realEigenvalues
      .map((real, at) => ({ real, imaginary: imaginaryEigenvalues[at] }))
      .sort((a, b) => modulusOf(b) - modulusOf(a) || b.imaginary - a.imaginary),
    newtonStep(residual) {
      const weights = Float64Array.from(basis, (vector) => dot(vector, residual));
      solveFactored(system, pivots, weights);
      // step = residual + M·step
      return images.reduce((step, image, at) => along(step, weights[at], image), residual);
    },
  };
}
