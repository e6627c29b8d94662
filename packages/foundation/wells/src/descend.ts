import type { Interval } from "@eprnet/dynamics";
import type { PotentialFunction } from "@eprnet/potentials";

const SETTLED = 1e-6;

/**
 * Projected gradient descent from several starts at once, with Barzilai-Borwein steps that never go up.
 * A `longestMove`, in units of the scales, keeps each start in its own well.
 */
export function descend(
  potential: PotentialFunction,
  starts: Float64Array,
  box: readonly Interval[],
  scale: readonly number[],
  noise: number,
  iterations: number,
  longestMove = Infinity,
): { points: Float64Array; value: Float64Array } {
  const size = box.length;
  const points = starts.slice();
  const { value, gradient } = potential(points);
  const steps = value.map(() => 0.1 / noise);
  for (let iteration = 0; iteration < iterations; iteration++) {
    for (let row = 0; row < steps.length && longestMove < Infinity; row++) {
      const slope = Math.hypot(...scale.map((unit, axis) => unit * gradient[row * size + axis]));
      steps[row] = Math.min(steps[row], longestMove / slope) || 0;
    }
    const trial = points.map((coordinate, at) => {
      const axis = at % size;
      const moved = coordinate - steps[(at - axis) / size] * scale[axis] ** 2 * gradient[at];
      return Math.min(box[axis][1], Math.max(box[axis][0], moved));
    });
    if (trial.every((coordinate, at) => Math.abs(coordinate - points[at]) < SETTLED * scale[at % size]))
      break;
    const next = potential(trial);
    value.forEach((height, row) => {
      if (!(next.value[row] < height)) return void (steps[row] /= 3);
      let [length, curvature] = [0, 0];
      for (let axis = 0, at = row * size; axis < size; axis++, at++) {
        length += ((trial[at] - points[at]) / scale[axis]) ** 2;
        curvature += (trial[at] - points[at]) * (next.gradient[at] - gradient[at]);
        points[at] = trial[at];
        gradient[at] = next.gradient[at];
      }
      value[row] = next.value[row];
      steps[row] = curvature > 0 ? length / curvature : 2 * steps[row];
    });
  }
  return { points, value };
}
