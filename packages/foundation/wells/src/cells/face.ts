import { wallsOf } from "@eprnet/dynamics";
import { concatenate, dot, type Random, range, rowOf, takeRows } from "@eprnet/kernels";
import { covered } from "@eprnet/potentials";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { type Cells, type SampledPotential, scoresAt } from "./cells.ts";
import { descendInPlanes, ontoPlane, unitVector } from "./planes.ts";

/** Independent copies of the quadrature, whose scatter gives its error. A point's copy is its row modulo this. */
export const REPLICAS = 4;

const MOST_MODES = 4;
/** Modes this many D above a face's lowest carry no flux worth counting. */
const NEGLIGIBLE = 8;
/** The widest that a mode is taken to be, in units of a well's width. */
const WIDEST = 4;

/** A rule for integrating over the face between two cells, with its points where the density is. */
export interface Face {
  readonly cells: readonly [number, number];
  /** The unit normal in whitened coordinates, from the first cell to the second. */
  readonly normal: Float64Array;
  /** The least value of the potential on it. */
  readonly height: number;
  /** In the model's coordinates. */
  readonly points: Float64Array;
  /** The logarithm of the area that each point stands for; −∞ off the face. */
  readonly logArea: Float64Array;
}

/** A product of logistic distributions in the plane: near a Gaussian, with safer tails and a closed-form inverse. */
interface Mode {
  readonly centre: Float64Array;
  readonly axes: ReadonlyArray<{ readonly direction: Float64Array; readonly width: number }>;
}

function modeAt({ view }: Cells, centre: Float64Array, normal: Float64Array, noise: number): Mode {
  const size = centre.length;
  // Differences over a well's width, since the mode's breadth matters more than its curvature at one point.
  const steps = ontoPlane(Float64Array.from(Matrix.eye(size).to1DArray()), normal, 0);
  const [ahead, behind] = [1, -1].map(
    (sign) => view(steps.map((step, at) => centre[at % size] + sign * step)).gradient,
  );
  const hessian = Matrix.from1DArray(
    size,
    size,
    ontoPlane(
      ahead.map((slope, at) => (slope - behind[at]) / (2 * noise)),
      normal,
      0,
    ),
  );
  // The normal gets the largest eigenvalue, so it comes last and is dropped.
  const across = Matrix.columnVector(normal)
    .mmul(Matrix.rowVector(normal))
    .mul(10 * (1 + hessian.norm()));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.add(hessian, hessian.transpose()).div(2).add(across),
    { assumeSymmetric: true },
  );
  const axes = realEigenvalues.slice(0, -1).map((curvature, axis) => ({
    direction: Float64Array.from(eigenvectorMatrix.getColumn(axis)),
    width: (0.6 + 0.4 / (size - 1)) / Math.sqrt(Math.max(curvature, 1 / WIDEST ** 2)),
  }));
  return { centre, axes };
}

/** Mirrored pairs of points of a randomly shifted Kronecker sequence; in one dimension, an even comb. */
function drawFrom({ centre, axes }: Mode, count: number, random: Random): Float64Array {
  const points = new Float64Array(count * centre.length).map((_, at) => centre[at % centre.length]);
  let golden = 2;
  for (let round = 0; round < 40; round++) golden = (1 + golden) ** (1 / axes.length);
  const pairs = count / (2 * REPLICAS);
  axes.forEach(({ direction, width }, axis) => {
    const shifts = Array.from({ length: REPLICAS }, () => random.uniform());
    for (let row = 0; row < count; row++) {
      const index = Math.floor(row / (2 * REPLICAS));
      const uniform =
        axis === 0
          ? (index + shifts[row % REPLICAS]) / pairs
          : (shifts[row % REPLICAS] + index / golden ** axis) % 1;
      const distance = (Math.floor(row / REPLICAS) % 2 ? -width : width) * Math.log(uniform / (1 - uniform));
      direction.forEach((component, at) => (points[row * centre.length + at] += distance * component));
    }
  });
  return points;
}

function densityOf({ centre, axes }: Mode, point: Float64Array): number {
  return axes.reduce(
    (density, { direction, width }) =>
      density / (4 * width * Math.cosh((dot(direction, point) - dot(direction, centre)) / (2 * width)) ** 2),
    1,
  );
}

/** The face between two cells, found from the `nearby` whitened points; undefined if none of it is covered. */
export function faceBetween(
  landscape: SampledPotential,
  basins: Cells,
  cells: Face["cells"],
  nearby: Float64Array,
  count: number,
  random: Random,
): Face | undefined {
  const { noise, variables } = landscape;
  const { minima, biases, whitening, view } = basins;
  const size = variables.length;
  const across = minima[cells[1]].map((y, axis) => y - minima[cells[0]][axis]);
  const normal = unitVector(across);
  const projected = ontoPlane(nearby, normal, (biases[cells[0]] - biases[cells[1]]) / dot(across, normal));
  const heights = view(projected).value;
  const order = range(heights.length).sort((a, b) => heights[a] - heights[b]);
  const starts = range(24).map((start) => order[Math.floor(0.5 * order.length * (start / 24) ** 2)]);
  const ends = descendInPlanes(view, takeRows(projected, size, starts), normal, noise);

  const walls = variables.map(wallsOf);
  const onFace = (point: Float64Array): boolean =>
    scoresAt(basins, point).every((score, cell, all) => cells.includes(cell) || score < all[cells[0]]);
  const believed = covered(landscape, whitening.outOf(ends.points));
  const modes: Mode[] = [];
  let height = Infinity;
  for (const row of range(starts.length).sort((a, b) => ends.value[a] - ends.value[b])) {
    // A descent that leaves the face shows that the face is lowest at its edge, which its start is nearer to.
    const inside = onFace(rowOf(ends.points, size, row));
    const [centre, value] = inside
      ? [rowOf(ends.points, size, row), ends.value[row]]
      : [rowOf(projected, size, starts[row]), heights[starts[row]]];
    if (
      !believed[row] ||
      !onFace(centre) ||
      value > height + NEGLIGIBLE * noise ||
      modes.length === MOST_MODES
    )
      continue;
    height = Math.min(height, value);
    if (modes.every((mode) => densityOf(mode, centre) < 0.5 * densityOf(mode, mode.centre)))
      modes.push(modeAt(basins, centre, normal, noise));
  }
  if (modes.length === 0) return undefined;

  const each = 2 * REPLICAS * Math.max(1, Math.floor(count / modes.length / (2 * REPLICAS)));
  const whitened = concatenate(modes.map((mode) => drawFrom(mode, each, random)));
  const points = whitening.outOf(whitened);
  const reached = covered(landscape, points);
  const logArea = Float64Array.from(reached, (flag, row) => {
    const point = rowOf(whitened, size, row);
    const within = walls.every(
      ([low, high], axis) => points[row * size + axis] >= low && points[row * size + axis] <= high,
    );
    if (flag && within && onFace(point))
      return -Math.log(each * modes.reduce((sum, mode) => sum + densityOf(mode, point), 0));
    // The drift may be undefined there, so the point is parked on one that counts for nothing either.
    points.set(landscape.samples.subarray(0, size), row * size);
    return -Infinity;
  });
  return { cells, normal, height, points, logArea };
}
