import type { FixedPoint, VectorField } from "@eprnet/attractors";
import {
  columnMoments,
  covarianceAbout,
  quantile,
  takeColumns,
  turnedTo,
  concatenate,
  rowsOf,
} from "@eprnet/kernels";
import type { Position, SingleWell } from "@eprnet/stage/kinds/analysis";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

const [CORRELATIONS, MODES, MAIN_VARIABLES] = [8, 4, 4];

/** A variable with less of a mode than this is not named. */
const FAINT = 0.05;

function correlationsOf(names: readonly string[], points: Float64Array): SingleWell["correlations"] {
  const size = names.length;
  const { mean, deviation } = columnMoments(points, size);
  const covariance = covarianceAbout(points, mean);
  const pairs = names.flatMap((second, j) =>
    names.slice(0, j).map((first, i) => ({
      between: [first, second] as const,
      value: covariance[i * size + j] / (deviation[i] * deviation[j]) || 0,
    })),
  );
  return pairs.sort((a, b) => Math.abs(b.value) - Math.abs(a.value)).slice(0, CORRELATIONS);
}

function modesAt(
  { space: { size, names }, jacobian }: VectorField,
  point: Float64Array,
): SingleWell["modes"] {
  const entries = jacobian(point);
  if (!entries.every(Number.isFinite)) return [];
  const {
    realEigenvalues: real,
    imaginaryEigenvalues: imaginary,
    eigenvectorMatrix: vectors,
  } = new EigenvalueDecomposition(Matrix.from1DArray(size, size, entries));
  return [...real.keys()]
    .filter((mode) => real[mode] < 0 && imaginary[mode] >= 0)
    .sort((a, b) => real[b] - real[a])
    .slice(0, MODES)
    .map((mode) => {
      // The real and the imaginary part of a complex vector stand side by side.
      const squares = names.map(
        (_, axis) =>
          vectors.get(axis, mode) ** 2 + (imaginary[mode] > 0 ? vectors.get(axis, mode + 1) ** 2 : 0),
      );
      const total = squares.reduce((sum, square) => sum + square);
      const shares = names
        .map((name, axis) => [name, squares[axis] / total] as const)
        .sort((a, b) => b[1] - a[1])
        .filter(([, share], rank) => rank === 0 || (rank < MAIN_VARIABLES && share > FAINT));
      return {
        decayTime: -1 / real[mode],
        period: imaginary[mode] > 0 ? (2 * Math.PI) / imaginary[mode] : undefined,
        shares: Object.fromEntries(shares),
      };
    });
}

/** The field's space has each variable in units of its spread, and `samples` are in the model's units. */
export function describeSingleWell(
  field: VectorField,
  { point }: FixedPoint,
  samples: Float64Array,
): SingleWell {
  const { space } = field;
  const points = concatenate(
    rowsOf(space.fromModel(samples), space.size).map((row) => turnedTo(row, point, field.turns)),
  );
  const columns = space.names.map((_, axis) => takeColumns(points, space.size, [axis]));
  const at = (share: number): Position =>
    space.position(Float64Array.from(columns, (column) => quantile(column, share)));
  return {
    median: at(0.5),
    low: at(0.025),
    high: at(0.975),
    correlations: correlationsOf(space.names, points),
    modes: modesAt(field, point),
  };
}
