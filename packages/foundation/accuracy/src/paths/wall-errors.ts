import { type Variable, wallsOf } from "@eprnet/dynamics";
import { range, takeRows } from "@eprnet/kernels";
import type { Residuals } from "../residual.ts";

/** Noise may vanish on a wall, so its condition is tested this share of a step inside. */
const INSET = 1e-3;

/**
 * For each step that was `mirrored` at a wall, the error e = (V − U)/D at its end less that at its mirror image.
 * The true flux through a wall is 0, so e has the slope w·n / (D n·an) there. It is negative where V lets
 * probability in through the wall.
 */
export function wallErrors(
  { variables, noise }: { readonly variables: readonly Variable[]; readonly noise: number },
  valuesAt: (points: Float64Array) => Pick<Residuals, "force" | "pull" | "metric">,
  ends: Float64Array,
  mirrored: Float64Array,
): Float64Array {
  const size = variables.length;
  const errors = new Float64Array(ends.length / size);
  const crossed = (at: number): boolean =>
    ends[at] !== mirrored[at] && variables[at % size].walls !== "periodic";
  const rows = range(errors.length).filter((row) => variables.some((_, axis) => crossed(row * size + axis)));
  if (rows.length === 0) return errors;
  const onWalls = takeRows(
    ends.map((x, at) => {
      const [low, high] = wallsOf(variables[at % size]);
      const nearest = Math.min(high, Math.max(low, x));
      return nearest + INSET * (mirrored[at] - nearest);
    }),
    size,
    rows,
  );
  const { force, pull, metric } = valuesAt(onWalls);
  rows.forEach((row, place) => {
    for (let axis = 0, at = place * size; axis < size; axis++, at++) {
      if (!crossed(row * size + axis)) continue;
      const across =
        metric?.factor.subarray(at * size, (at + 1) * size).reduce((sum, entry) => sum + entry ** 2, 0) ?? 1;
      const jump = ends[row * size + axis] - mirrored[row * size + axis];
      errors[row] += (jump * (force[at] + pull[at])) / (noise * across) || 0;
    }
  });
  return errors;
}
