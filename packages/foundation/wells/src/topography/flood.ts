import { gridPoints, range, rowOf, takeRows } from "@eprnet/kernels";
import type { Landscape } from "../landscape.ts";
import type { Crossing, Wells } from "./crossings.ts";
import type { Site } from "./surface.ts";

const MOST_POOLS = 200;

/**
 * Floods a grid over a landscape of one or two variables from below. A node with no lower neighbour starts
 * a pool, and two pools first meet at their pass. The result is as coarse as the grid.
 */
export function flood({ space, box, heights, potential: { noise } }: Landscape): Wells {
  const { size } = space;
  const side = size === 1 ? 1001 : 141;
  const grid = gridPoints(box!, side);
  const [points, values] = [space.fromModel(grid), heights(grid)];
  const site = (node: number): Site => ({ point: rowOf(points, size, node), height: values[node] / noise });
  const pool = new Int32Array(values.length).fill(-1);
  const below = new Int32Array(values.length).fill(-1);
  const wayDown = (node: number): number[] => {
    const way = [];
    for (let at = node; at >= 0; at = below[at]) way.push(at);
    return way;
  };

  const beside = (position: number, step: number, axis: number): number =>
    space.turns?.[axis] ? (position + step + side) % side : position + step;

  const minima: Site[] = [];
  const crossings = new Map<number, Crossing>();
  const known = range(values.length).filter((node) => !Number.isNaN(values[node]));
  for (const node of known.sort((a, b) => values[a] - values[b])) {
    const wet: number[] = [];
    for (let step = 0; step < 9; step++) {
      const column = beside(node % side, (step % 3) - 1, 0);
      const other = column + side * beside(Math.floor(node / side), Math.floor(step / 3) - 1, 1);
      if (column >= 0 && column < side && other >= 0 && pool[other] >= 0) wet.push(other);
    }
    if (wet.length === 0) {
      if (minima.length < MOST_POOLS) pool[node] = minima.push(site(node)) - 1;
      continue;
    }
    below[node] = wet.reduce((best, other) => (values[other] < values[best] ? other : best));
    pool[node] = pool[below[node]];
    for (const other of wet) {
      const key = Math.min(pool[node], pool[other]) * MOST_POOLS + Math.max(pool[node], pool[other]);
      if (pool[other] === pool[node] || crossings.has(key)) continue;
      const route = takeRows(points, size, [...wayDown(node).reverse(), ...wayDown(other)]);
      crossings.set(key, { from: minima[pool[node]], to: minima[pool[other]], top: site(node), route });
    }
  }
  return { minima, crossings: [...crossings.values()] };
}
