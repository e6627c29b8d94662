import type { ResidualFunction } from "@eprnet/accuracy";
import { type Variable, wallsOf } from "@eprnet/dynamics";
import { columnMoments, range, takeRows } from "@eprnet/kernels";

/** The density on a wall comes from the samples within this many standard deviations of it. */
const NEAR_WALL = 0.1;

/**
 * Values at samples of the steady state whose mean is −mean ‖∇V − ∇U‖², the bias of the mean of ‖w‖² with its sign
 * turned. By parts, that is the mean of r less D∮ p w·n over the walls, where p comes from a linear boundary kernel.
 */
export function biasCorrections(
  residualsAt: ResidualFunction,
  noise: number,
  variables: readonly Variable[],
  points: Float64Array,
): Float64Array {
  const size = variables.length;
  const { deviation } = columnMoments(points, size);
  const residuals = residualsAt(points).residual;
  variables.forEach((variable, axis) => {
    const reach = NEAR_WALL * deviation[axis];
    wallsOf(variable).forEach((wall, end) => {
      const outward = end === 0 ? -1 : 1;
      const depth = (row: number): number => (outward * (wall - points[row * size + axis])) / reach;
      const rows = range(residuals.length).filter((row) => depth(row) < 1);
      if (rows.length === 0) return;
      // Just inside, since noise may vanish on the wall itself.
      const onWall = takeRows(points, size, rows).map((x, at) =>
        at % size === axis ? wall - 1e-3 * outward * reach : x,
      );
      const { force, pull } = residualsAt(onWall);
      rows.forEach((row, at) => {
        const outflow = outward * (force[at * size + axis] + pull[at * size + axis]);
        residuals[row] -= (noise * outflow * (4 - 6 * depth(row))) / reach || 0;
      });
    });
  });
  return residuals;
}
