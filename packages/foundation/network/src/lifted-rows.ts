import { range, takeColumns } from "@eprnet/kernels";
import { type Architecture, sizeOf } from "./architecture.ts";
import { Lift, liftOf, SHORT } from "./features.ts";
import { directionCount, type RowShape, type Term } from "./rows.ts";

/** The shape of a term on the network of y. */
export const liftedLayout = <Shape extends RowShape>(architecture: Architecture, shape: Shape): Shape =>
  architecture.features
    ? { ...shape, directions: directionCount(shape, sizeOf(architecture)) + Number(shape.curvature) }
    : shape;

/** Rows are loaded again with other weights, and their directions are the costly part. */
const images = new WeakMap<object, ReturnType<Lift["along"]>>();

/** A term of some shape on V, as one on the network of y. */
export function liftedTerm(architecture: Architecture, shape: RowShape, term: Term): Term {
  const { rows } = term;
  if (!architecture.features || rows.points.length === 0) return term;
  const each = directionCount(shape, sizeOf(architecture));
  const key = rows.directions ?? (shape.curvature ? rows.points : {});
  if (!images.has(key))
    images.set(key, liftOf(architecture.features).along(rows.points, rows.directions, each, shape.curvature));
  const { points, directions } = images.get(key)!;
  const linear = shape.curvature
    ? new Float64Array(directions.length / architecture.centre.length).map((_, at) =>
        at % (each + 1) === each
          ? (rows.curvatureFactor ?? 0) / SHORT
          : (rows.linear?.[at - Math.floor(at / (each + 1))] ?? 0),
      )
    : rows.linear;
  return { ...term, rows: { ...rows, points, directions: each > 0 ? directions : undefined, linear } };
}

/** From the slopes and the curvature along lifted directions, the last of them short, those of V. */
export const withoutShort = (
  slopes: Float64Array,
  curvature: Float64Array,
  each: number,
): { gradient: Float64Array; laplacian: Float64Array } => ({
  gradient: takeColumns(slopes, each + 1, [...range(each)]),
  laplacian: curvature.map((part, row) => part + slopes[row * (each + 1) + each] / SHORT),
});
