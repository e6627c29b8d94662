import { turnsIn, type Variable } from "@eprnet/dynamics";
import { symbol } from "@eprnet/expressions";
import {
  compileFormulas,
  gridPoints,
  quantile,
  rowsWhere,
  rowsWithin,
  takeColumns,
  takeRows,
} from "@eprnet/kernels";
import { offsetName, valleyThrough } from "@eprnet/views";
import type { Heights } from "@eprnet/wells";
import type { MapFigure, Point } from "../page/data.ts";
import { pointsIn } from "./panel.ts";
import { mapOf, type Plane } from "./plane.ts";

/** The region below the ceiling is too thin to draw if it lies this much nearer to the floor of its valley than it spreads. */
const THREAD = 1 / 6;
const MARGIN = 0.05;

/** A map with one coordinate measured from the floor of its valley, if that is a thread. The shear keeps areas, and so U. */
export function openedMap(
  figure: MapFigure,
  plane: Plane,
  heights: Heights,
  variables: readonly Variable[],
): MapFigure | undefined {
  const { box, side, ceiling } = plane;
  const nodes = gridPoints(box, 3 * side);
  const levels = heights(nodes, ceiling);
  const low = takeRows(
    nodes,
    2,
    rowsWhere(levels.length, (node) => levels[node] <= ceiling),
  );
  if (turnsIn(variables) || low.length === 0) return undefined;
  const { axis, floor, width } = valleyThrough(low);
  if (width > THREAD) return undefined;
  const floorAt = compileFormulas([floor(symbol("x"))], ["x"]);
  function sheared(points: Float64Array, sign: number): Float64Array {
    const floors = floorAt(takeColumns(points, 2, [axis]));
    return points.map((x, at) => (at % 2 === axis ? x : x + sign * floors[at >> 1]));
  }
  const offsets = takeColumns(sheared(low, -1), 2, [1 - axis]);
  const [least, most] = [0, 1].map((share) => (1 + MARGIN) * quantile(offsets, share));
  const frame = box.with(1 - axis, [least, most]);
  const moved = (points: readonly Point[]): Point[] =>
    pointsIn(frame, sheared(Float64Array.from(points.flat()), -1));
  const layers = figure.layers
    .filter(({ style }) => style !== "arrow" && style !== "stream")
    .map((layer) => ({
      ...layer,
      dots: layer.dots && moved(layer.dots),
      lines: layer.lines?.map((line) => ({ ...line, points: moved(line.points) })),
      marks: layer.marks?.map((mark) => ({ ...mark, at: moved([mark.at])[0] })),
    }));
  const states = sheared(gridPoints(frame, side), 1);
  const isInside = new Set(rowsWithin(states, box));
  const values = heights(states).map((height, node) => (isInside.has(node) ? height : NaN));
  const names = variables.map(({ name, isLogarithm }, at) =>
    at === axis ? name : offsetName(name, isLogarithm),
  );
  return mapOf(`${figure.id}-opened`, { variables: names, box: frame, side }, values, figure.colour, layers);
}
