import type { Interval } from "@eprnet/dynamics";
import { dot, gridPoints, leastBy, mean, quantile, rowsWhere } from "@eprnet/kernels";
import type { Heights } from "@eprnet/wells";
import type { MapFigure, Point } from "../page/data.ts";
import { mapOf, type Plane } from "./plane.ts";

/** A valley narrower than this share of the frame is too thin for a surface to show. */
const THREAD = 1 / 16;
/** The nodes across the frame among which the floor is sought, and those across the valley that then place it. */
const [COARSE, FINE] = [1500, 101];

/** Whether the region below the ceiling is a thread: twice its area over its outline is its width. */
function isThread({ values, ceiling, side }: Plane): boolean {
  const isLow = (node: number): boolean => values[node] <= ceiling;
  const low = rowsWhere(values.length, isLow);
  const outline = low.filter((node) => ![1, -1, side, -side].every((step) => isLow(node + step)));
  return (2 * low.length) / outline.length / side < THREAD;
}

/** Where a valley's floor lies in one column of the plane, and the standard deviation about it. */
type Section = readonly [floor: number, width: number];

/** One for each column along an axis. Undefined if many are crossed twice, as by a ring. */
function sectionsAlong(
  { box, side, ceiling, noise }: Plane,
  heights: Heights,
  axis: number,
): Section[] | undefined {
  const scan = (x: number, across: Interval, count: number): [places: Float64Array, levels: Float64Array] => {
    const places = gridPoints([across], count);
    return [
      places,
      heights(new Float64Array(2 * count).map((_, at) => (at % 2 === axis ? x : places[at >> 1]))),
    ];
  };
  let crossedTwice = 0;
  const found = Array.from(gridPoints([box[axis]], side), (x): Section | undefined => {
    const [places, levels] = scan(x, box[1 - axis], COARSE);
    const top = Math.max(ceiling, quantile(levels, 0) + 10 * noise);
    const low = rowsWhere(COARSE, (at) => levels[at] <= top);
    if (low.length === 0) return undefined;
    if (low.at(-1)! - low[0] > 2 * low.length) crossedTwice++;
    const [near, fine] = scan(
      x,
      [places[Math.max(0, low[0] - 1)], places[Math.min(COARSE - 1, low.at(-1)! + 1)]],
      FINE,
    );
    const least = quantile(fine, 0);
    const weights = fine.map((level) => Math.exp((least - level) / noise) || 0);
    const floor = dot(weights, near) / (FINE * mean(weights));
    return [
      floor,
      Math.sqrt(
        dot(
          weights,
          near.map((place) => (place - floor) ** 2),
        ) /
          (FINE * mean(weights)),
      ),
    ];
  });
  const known = [...found.keys()].filter((at) => found[at] && found[at][1] > 0);
  return crossedTwice > side / 20 || known.length < side / 2
    ? undefined
    : found.map((_, at) => found[leastBy(known, (other) => Math.abs(other - at))]!);
}

/** A map of the same U with one coordinate measured from the floor of its valley, in units of the valley's width, if that is a thread. */
export function openedMap(figure: MapFigure, plane: Plane, heights: Heights): MapFigure | undefined {
  if (!isThread(plane)) return undefined;
  const { box, side, ceiling, noise, variables } = plane;
  for (const axis of [0, 1]) {
    const sections = sectionsAlong(plane, heights, axis);
    if (!sections) continue;
    const reach = 1.1 * Math.sqrt((2 * ceiling) / noise);
    const frame = box.with(1 - axis, [-reach, reach]);
    const sectionAt = (x: number): Section => {
      const place = Math.max(
        0,
        Math.min(side - 1.001, ((side - 1) * (x - box[axis][0])) / (box[axis][1] - box[axis][0])),
      );
      const [before, after] = sections.slice(Math.floor(place));
      const between = (part: number): number => before[part] + (place % 1) * (after[part] - before[part]);
      return [between(0), between(1)];
    };
    const moved = (point: Point): Point => {
      const [floor, width] = sectionAt(point[axis]);
      const offset = (point[1 - axis] - floor) / width;
      return axis === 0 ? [point[0], offset] : [offset, point[1]];
    };
    const states = gridPoints(frame, side).map((offset, at, all) => {
      const [floor, width] = sectionAt(all[at - (at % 2) + axis]);
      return at % 2 === axis ? offset : floor + offset * width;
    });
    // A path keeps to the floor more closely than it is drawn, so here it would only show its rounding.
    const layers = figure.layers.map(({ label, shown, marks }) => ({
      label,
      shown,
      marks: marks?.map((mark) => ({ ...mark, at: moved(mark.at) })),
    }));
    const names = variables.with(1 - axis, `${variables[1 - axis]}, in widths from the floor`);
    return mapOf(
      `${figure.id}-opened`,
      { variables: names, box: frame, side },
      heights(states),
      figure.colour,
      layers,
    );
  }
  return undefined;
}
