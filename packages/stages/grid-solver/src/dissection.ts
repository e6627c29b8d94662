import { range } from "@eprnet/kernels";
import { type Mesh, positionOf } from "./mesh.ts";

const LEAF_CELLS = 12;

/** One dense step of the elimination. */
export interface Front {
  /** The cells that it eliminates, then those that remain and are coupled to them. */
  readonly cells: readonly number[];
  readonly pivots: number;
  /** For each earlier front that hands it a remainder, where that remainder's cells stand in `cells`. */
  readonly children: ReadonlyArray<readonly number[]>;
  /** Triples of the mesh's rates that enter here: the row, the column, and the rate's index. */
  readonly entries: readonly number[];
}

/** Splits cells by a grid line across their longer extent: the line, then the two sides. */
function bisect({ places, columns }: Mesh, cells: Int32Array): [Int32Array, Int32Array[]] {
  const [low, high] = [
    [Infinity, Infinity],
    [0, 0],
  ];
  for (const cell of cells) {
    for (let axis = 0; axis < 2; axis++) {
      const position = positionOf(places[cell], axis, columns);
      low[axis] = Math.min(low[axis], position);
      high[axis] = Math.max(high[axis], position);
    }
  }
  const axis = high[0] - low[0] >= high[1] - low[1] ? 0 : 1;
  const middle = (low[axis] + high[axis]) >> 1;
  const parts: number[][] = [[], [], []];
  for (const cell of cells) parts[1 + Math.sign(positionOf(places[cell], axis, columns) - middle)].push(cell);
  const [before, line, after] = parts.map((part) => Int32Array.from(part));
  return [line, [before, after].filter((side) => side.length > 0)];
}

/** George's nested dissection: n cells cost n^1.5 operations and n log n numbers. Children come first. */
export function dissect(mesh: Mesh): Front[] {
  const { neighbours, places } = mesh;
  const fronts: Front[] = [];
  const eliminated = new Uint8Array(places.length);
  const slot = new Int32Array(places.length).fill(-1);

  const split = (region: Int32Array): [Int32Array, Int32Array[]] =>
    region.length <= LEAF_CELLS ? [region, []] : bisect(mesh, region);

  /** Adds the fronts that eliminate a region, which is given as a line and its sides, and returns the cells around it. */
  function eliminate([pivots, sides]: [Int32Array, Int32Array[]]): number[] {
    const remainders = sides.map((side) => eliminate(split(side)));
    const cells: number[] = [];
    function slotOf(cell: number): number {
      if (slot[cell] < 0) slot[cell] = cells.push(cell) - 1;
      return slot[cell];
    }
    for (const cell of pivots) slotOf(cell);
    const children = remainders.map((remainder) => remainder.map(slotOf));
    const entries: number[] = [];
    for (const cell of pivots) {
      for (let side = 0; side < 4; side++) {
        const other = neighbours[4 * cell + side];
        if (other < 0 || eliminated[other]) continue;
        const [own, its] = [slot[cell], slotOf(other)];
        entries.push(own, its, 4 * cell + side, its, own, 4 * other + (side ^ 1));
      }
      eliminated[cell] = 1;
    }
    for (const cell of cells) slot[cell] = -1;
    fronts.push({ cells, pivots: pivots.length, children, entries });
    return cells.slice(pivots.length);
  }
  // One line does not part a ring, so the seams of angles go last.
  const isOnSeam = (cell: number): boolean =>
    mesh.periodic.some((joined, axis) => joined && positionOf(places[cell], axis, mesh.columns) === 0);
  const [seams, rest] = [true, false].map((wanted) =>
    range(places.length).filter((cell) => isOnSeam(cell) === wanted),
  );
  eliminate(seams.length > 0 ? [seams, [rest]] : split(rest));
  return fronts;
}
