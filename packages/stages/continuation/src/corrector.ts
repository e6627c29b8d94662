import { along, dot, norm } from "@eprnet/kernels";
import { factor, solveFactored } from "@eprnet/ode";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import type { Family } from "./family.ts";

const ITERATIONS = 12;
/** Newton's method ends at the first of these steps. Where rounding stops it sooner, the second is accepted. */
const [CONVERGED, STAGNANT] = [1e-12, 1e-8];
/** A real part below this share of the fastest rate is rounding. */
const ROUNDING = 1e-14;

export interface Eigenvalue {
  readonly real: number;
  readonly imaginary: number;
}

/** A fixed point on a curve of them, with all that can change at a bifurcation. */
export interface Node {
  readonly point: Float64Array;
  /** Of length 1. */
  readonly tangent: Float64Array;
  /** From the greatest real part. */
  readonly eigenvalues: readonly Eigenvalue[];
  /** The number of unstable directions. */
  readonly index: number;
  /** The sign of the determinant of the Jacobian bordered by the tangent, which changes where another curve crosses. */
  readonly orientation: number;
  readonly withinWalls: boolean;
}

export const unit = (vector: Float64Array): Float64Array => {
  const length = norm(vector);
  return vector.map((component) => component / length);
};

/** The direction of the parameter, among the coordinates of a point. */
export const parameterAxis = ({ length }: Float64Array): Float64Array => new Float64Array(length).fill(1, -1);

/** Solves a Jacobian whose last row is `border`. Each equation is put on its own scale, so that a slow one counts. */
function solveBordered(
  jacobian: Float64Array,
  border: Float64Array,
  right: Float64Array,
): { solution: Float64Array; sign: number } {
  const size = border.length;
  const [matrix, solution, pivots] = [jacobian.slice(), right.slice(), new Int32Array(size)];
  matrix.set(border, size * (size - 1));
  for (let row = 0; row < size; row++) {
    const length = norm(matrix.subarray(row * size, (row + 1) * size));
    for (let at = row * size; at < (row + 1) * size; at++) matrix[at] /= length;
    solution[row] /= length;
  }
  factor(matrix, pivots);
  solveFactored(matrix, pivots, solution);
  const sign = pivots.reduce(
    (product, swapped, row) => product * Math.sign(matrix[row * (size + 1)]) * (swapped === row ? 1 : -1),
    1,
  );
  return { solution, sign };
}

/** The fixed point in the plane through a guess and across `normal`, by Newton's method. */
export function correct(family: Family, guess: Float64Array, normal: Float64Array): Float64Array | undefined {
  const scale = Math.max(1, norm(guess));
  let [point, previous] = [family.snapped(guess), Infinity];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const residual = family.residual(point).fill(dot(along(point, -1, guess), normal), -1);
    if (residual.every((part) => part === 0)) return point;
    const { solution: step } = solveBordered(family.jacobian(point), normal, residual);
    const length = norm(step) / scale;
    if (!(length < previous)) return previous < STAGNANT ? point : undefined;
    [point, previous] = [family.snapped(along(point, -1, step)), length];
    if (length < CONVERGED) break;
  }
  return previous < STAGNANT ? point : undefined;
}

/** The fixed point at the same value of the parameter as a guess. */
export const correctAtValue = (family: Family, guess: Float64Array): Float64Array | undefined =>
  correct(family, guess, parameterAxis(guess))?.fill(guess.at(-1)!, -1);

/** Describes a fixed point. Its tangent is on the side of `heading`. */
export function nodeAt(family: Family, point: Float64Array, heading: Float64Array): Node | undefined {
  const size = point.length;
  const jacobian = family.jacobian(point);
  const { solution, sign } = solveBordered(jacobian, heading, parameterAxis(point));
  if (!jacobian.every(Number.isFinite) || !solution.every(Number.isFinite)) return undefined;
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, jacobian).subMatrix(0, size - 2, 0, size - 2),
  );
  const eigenvalues = realEigenvalues
    .map((real, at) => ({ real, imaginary: Math.abs(imaginaryEigenvalues[at]) }))
    .sort((a, b) => b.real - a.real);
  const fastest = Math.max(...eigenvalues.map(({ real, imaginary }) => Math.hypot(real, imaginary)));
  return {
    point,
    tangent: unit(solution),
    eigenvalues,
    index: eigenvalues.filter(({ real }) => real > ROUNDING * fastest).length,
    orientation: sign,
    withinWalls: family.isWithinWalls(point),
  };
}
