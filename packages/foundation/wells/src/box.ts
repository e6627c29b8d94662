import { endsOf, type Interval, type Variable } from "@eprnet/dynamics";
import { concatenate, gridPoints, quantile, range, takeRows } from "@eprnet/kernels";
import type { Heights } from "./heights.ts";
import { boundingBox } from "./minimum.ts";

const ROUNDS = 8;
const MARGIN = 0.04;
/** A region this low, in D, is followed beyond the ranges. */
const POPULATED = 6;

export interface BoxRequest {
  /** One or two. */
  readonly variables: readonly Variable[];
  readonly heights: Heights;
  readonly noise: number;
  /** The greatest U of interest. */
  readonly ceiling: number;
  /** Points that the frame must hold, such as samples. They reveal wells too narrow for a search to find. */
  readonly landmarks: Float64Array;
}

const widthOf = ([low, high]: Interval): number => high - low;

/**
 * The box that holds the covered region below the ceiling. It zooms in from the ranges, which may be far
 * wider than the landscape, and leaves them only where the system does.
 */
export function boxBelow({ variables, heights, noise, ceiling, landmarks }: BoxRequest): Interval[] {
  const size = variables.length;
  const side = size === 1 ? 513 : 49;
  const held = boundingBox(landmarks, variables, MARGIN);
  let limits = variables.map(({ range: [low, high] }, axis): Interval =>
    landmarks.length > 0 ? [Math.min(low, held[axis][0]), Math.max(high, held[axis][1])] : [low, high],
  );
  let box = limits;
  for (let round = 0; round < ROUNDS; round++) {
    const points = gridPoints(box, side);
    const values = heights(points, ceiling);
    const below = (level: number): Float64Array =>
      takeRows(
        points,
        size,
        range(values.length).filter((row) => values[row] <= level),
      );
    // When the whole landscape falls between the nodes, the lowest node shows where to look.
    const level = landmarks.length > 0 ? ceiling : Math.max(ceiling, quantile(values, 0));
    const wanted = concatenate([below(level), landmarks]);
    if (wanted.length === 0) break;
    const found = boundingBox(wanted, variables, MARGIN / 2);
    const populated = boundingBox(below(POPULATED * noise), variables, 0);
    const previous = box;
    const next = variables.map((variable, axis) => {
      const [cell, step] = [widthOf(previous[axis]) / (side - 1), widthOf(previous[axis]) / 4];
      const [[low, high], [floor, roof]] = [limits[axis], endsOf(variable)];
      const [down, up] = [populated[axis][0] < low + cell / 2, populated[axis][1] > high - cell / 2];
      const limit: Interval = [
        down ? Math.max(floor, low - step) : low,
        up ? Math.min(roof, high + step) : high,
      ];
      const frame: Interval = [
        down ? limit[0] : Math.max(low, found[axis][0] - cell),
        up ? limit[1] : Math.min(high, found[axis][1] + cell),
      ];
      return variable.walls === "periodic"
        ? { limit: variable.range, frame: variable.range }
        : { limit, frame };
    });
    limits = next.map(({ limit }) => limit);
    box = next.map(({ frame }) => frame);
    const ratios = box.map((interval, axis) => widthOf(interval) / widthOf(previous[axis]));
    if (ratios.every((ratio) => ratio > 0.7 && ratio < 1.1)) break;
  }
  return box;
}
