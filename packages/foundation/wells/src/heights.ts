import { range, takeRows } from "@eprnet/kernels";
import { compilePotential, covered, type Potential } from "@eprnet/potentials";

/** U at some points, and NaN where it is not known. Heights above `ceiling` are returned unchecked. */
export type Heights = (points: Float64Array, ceiling?: number) => Float64Array;

export function heightsOf(potential: Potential, evaluate = compilePotential(potential)): Heights {
  return (points, ceiling = Infinity) => {
    const heights = evaluate(points).value.map((height) => (Number.isFinite(height) ? height : NaN));
    const rows = range(heights.length).filter((row) => heights[row] <= ceiling);
    covered(potential, takeRows(points, potential.variables.length, rows)).forEach((known, at) => {
      if (!known) heights[rows[at]] = NaN;
    });
    return heights;
  };
}
