import type { Point } from "../page/data.ts";
import { pointsIn } from "./panel.ts";
import type { Plane } from "./plane.ts";

/** Lines keep about one cell of this coarse grid apart. */
const CELLS = 30;
const STEP = 1 / 200;
const LONGEST = 500;
const SHORTEST = 16;

/**
 * Evenly spaced streamlines of a vector field given on a plane's grid, with NaN where it is not to be
 * drawn. They start where U is lowest, and each stops on entering a cell that a line has crossed.
 */
export function streamlines({ box, side, values }: Plane, field: Float64Array): Point[][] {
  function heading([u, v]: Point, sign: number): Point | undefined {
    if (!(u >= 0 && u < 1 && v >= 0 && v < 1)) return undefined;
    const [column, row] = [Math.floor(u * (side - 1)), Math.floor(v * (side - 1))];
    const [s, t] = [u * (side - 1) - column, v * (side - 1) - row];
    const [du, dv] = box.map(([low, high], axis) => {
      const at = (offset: number): number => field[2 * (row * side + column + offset) + axis];
      return (
        ((1 - t) * ((1 - s) * at(0) + s * at(1)) + t * ((1 - s) * at(side) + s * at(side + 1))) / (high - low)
      );
    });
    const speed = Math.hypot(du, dv);
    return speed > 0 ? [(sign * STEP * du) / speed, (sign * STEP * dv) / speed] : undefined;
  }
  const cellOf = ([u, v]: Point): number => Math.floor(u * CELLS) + CELLS * Math.floor(v * CELLS);
  const [taken, tried] = [new Set<number>(), new Set<number>()];

  function run(start: Point, sign: number, mine: Set<number>): Point[] {
    const points: Point[] = [];
    for (let here = start; points.length < LONGEST; points.push(here)) {
      const first = heading(here, sign);
      const second = first && heading([here[0] + first[0] / 2, here[1] + first[1] / 2], sign);
      if (!first || !second || first[0] * second[0] + first[1] * second[1] < 0) break;
      const next: Point = [here[0] + second[0], here[1] + second[1]];
      if (cellOf(next) !== cellOf(here) && (taken.has(cellOf(next)) || mine.has(cellOf(next)))) break;
      mine.add(cellOf((here = next)));
    }
    return points;
  }

  const lines: Point[][] = [];
  const nodes = [...values.keys()].filter(
    (node) => node % 2 === 0 && !Number.isNaN(field[2 * node] + values[node]),
  );
  for (const node of nodes.sort((a, b) => values[a] - values[b])) {
    const start: Point = [(node % side) / (side - 1), Math.floor(node / side) / (side - 1)];
    if (taken.has(cellOf(start)) || tried.has(cellOf(start))) continue;
    tried.add(cellOf(start));
    const mine = new Set([cellOf(start)]);
    const ahead = run(start, 1, mine);
    const line = [...run(start, -1, mine).reverse(), start, ...ahead];
    if (line.length < SHORTEST) continue;
    for (const cell of mine) taken.add(cell);
    const kept = line.filter((_, at) => at % 2 === 0 || at === line.length - 1);
    lines.push(
      pointsIn(
        box,
        kept.flatMap((point) => box.map(([low, high], axis) => low + point[axis] * (high - low))),
      ),
    );
  }
  return lines;
}
