import { interpolateGrid, intervalOf } from "@eprnet/potentials/forms/grid";
import { gridOf, type Mesh, pointsAt, type Solution, volumeOf } from "./mesh.ts";

/** The root mean square of some values by cell, over the domain below `height`. NaN counts as 0. */
export function rootMeanSquare({ mesh, heights }: Solution, values: Float64Array, height: number): number {
  let [volume, squares] = [0, 0];
  heights.forEach((own, cell) => {
    if (own > height) return;
    const weight = volumeOf(mesh, cell);
    volume += weight;
    squares += weight * (values[cell] ** 2 || 0);
  });
  return Math.sqrt(squares / volume);
}

/** How much wider the coarse cells are along one axis, as a geometric mean over the fine ones. */
function widthRatio(fine: Mesh, coarse: Mesh, axis: number): number {
  const [own, other] = [fine.faces[axis], coarse.faces[axis]];
  const total = fine.centres[axis].reduce((sum, centre, at) => {
    const over = intervalOf(other, centre);
    return sum + Math.log((other[over + 1] - other[over]) / (own[at + 1] - own[at]));
  }, 0);
  return Math.exp(total / (own.length - 1));
}

/**
 * A bound on the root mean square error of U/D on the fine mesh, from its difference to the coarse one.
 * If the error goes as width^k and the widths are in the ratio r, it is that difference over rᵏ − 1. The
 * order is 4 only where U is smooth, so this takes k = 2 and never claims less than the difference itself.
 */
export function meshError(fine: Solution, coarse: Solution, height: number): number {
  const { mesh, heights } = fine;
  const { value } = interpolateGrid(gridOf(coarse.mesh, coarse.heights))(pointsAt(mesh.centres, mesh.places));
  const shift = value.reduce(
    (least, other, cell) => (heights[cell] <= height && other < least ? other : least),
    Infinity,
  );
  const change = rootMeanSquare(
    fine,
    value.map((other, cell) => other - shift - heights[cell]),
    height,
  );
  const contrast = Math.min(
    ...mesh.faces.map((_, axis) => Math.abs(widthRatio(mesh, coarse.mesh, axis) ** 2 - 1)),
  );
  return change / Math.max(0.1, Math.min(1, contrast));
}
