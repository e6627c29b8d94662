// A test of time-reversal symmetry that needs no model, and that errors of measurement do not disturb.
import { dot, type Random, rowsOf } from "@eprnet/kernels";
import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { axesOf } from "../fit/terms.ts";
import { blockCount, type Frames } from "../frames.ts";

const FLIPS = 1999;

/** The chance of so large a total if each block were as likely to have run backwards. */
function chanceOf(areas: Matrix, random: Random): number {
  const { leftSingularVectors, rank } = new SingularValueDecomposition(areas, { autoTranspose: true });
  const patterns = leftSingularVectors.transpose().to2DArray().slice(0, rank);
  const sizeOf = (signs: Float64Array): number =>
    patterns.reduce((total, pattern) => total + dot(pattern, signs) ** 2, 0);
  const forwards = new Float64Array(areas.rows).fill(1);
  const observed = sizeOf(forwards) * (1 - 1e-9);
  const larger = axesOf(FLIPS).filter(
    () => sizeOf(forwards.map(() => Math.sign(random.uniform() - 0.5))) >= observed,
  );
  return (1 + larger.length) / (1 + FLIPS);
}

/**
 * In equilibrium, no pair of functions of the state sweeps out an area on average. The variables are tested in pairs,
 * and then with their squares, which see currents that turn both ways. The lesser chance is doubled.
 */
export function reversibilityChance(frames: Frames, random: Random): number {
  const { size, points, intervals, blocks } = frames;
  const features = (frame: number, into: Float64Array): void => {
    for (let axis = 0; axis < size; axis++)
      into[size + axis] = (into[axis] = points[frame * size + axis]) ** 2;
    if (size === 2) into[4] = into[0] * into[1];
  };
  const count = 2 * size + Number(size === 2);
  const width = (count * (count - 1)) / 2;
  const areas = new Float64Array(blockCount(frames) * width);
  const [before, after] = [0, 1].map(() => new Float64Array(count));
  intervals.forEach((interval, frame) => {
    if (interval === 0) return;
    features(frame - 1, before);
    features(frame, after);
    for (let one = 1, at = blocks[frame] * width; one < count; one++)
      for (let other = 0; other < one; other++)
        areas[at++] += before[one] * after[other] - before[other] * after[one];
  });
  const tests = [(size * (size - 1)) / 2, width].filter(Boolean);
  const chances = tests.map((used) =>
    chanceOf(new Matrix(rowsOf(areas, width).map((row) => [...row.subarray(0, used)])), random),
  );
  return Math.min(1, tests.length * Math.min(...chances));
}
