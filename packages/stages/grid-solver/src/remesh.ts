import type { Interval } from "@eprnet/dynamics";
import { interpolateGrid, intervalOf } from "@eprnet/potentials/forms/grid";
import { facesFor, spacingFor } from "./grading.ts";
import type { Domain } from "./domain.ts";
import type { Leak } from "./leaks.ts";
import { centresOf, gridOf, type Mesh, meshOf, pointsAt, positionOf, type Solution } from "./mesh.ts";
import type { FokkerPlanck } from "./equation.ts";

/** Around a leak, the mesh grows by this many of its cells. */
const LEAK_REACH = 6;
/** A thin ring leaves most places empty, and the stored grid has a number for each. */
const PLACES_PER_CELL = 12;

export interface Remeshing {
  readonly domain: Domain;
  /** The leaks to mend. */
  readonly leaks: readonly Leak[];
  /** How far an edge with a leak moves out, as a share of the width. */
  readonly growth: number;
  /** The old D over the new one. */
  readonly cooling: number;
  readonly fineness: number;
  /** The fineness is lowered to keep within this. */
  readonly mostCells: number;
}

/** The places of the old mesh that the new one covers: the domain, a rim, and more around leaks. */
function footprint({ places, columns, rows, periodic }: Mesh, { domain, leaks }: Remeshing): Uint8Array {
  const marked = new Uint8Array(columns * rows);
  function mark(cell: number, reach: number): void {
    const [column, row] = [0, 1].map((axis) => positionOf(places[cell], axis, columns));
    for (let up = row - reach; up <= row + reach; up++) {
      const line = periodic[1] ? (up + reach * rows) % rows : up;
      if (line < 0 || line >= rows) continue;
      for (const middle of periodic[0] ? [column - columns, column, column + columns] : [column])
        marked
          .subarray(line * columns, (line + 1) * columns)
          .fill(1, Math.max(0, middle - reach), Math.max(0, middle + reach + 1));
    }
  }
  domain.cells.forEach((belongs, cell) => belongs && mark(cell, 1));
  for (const { cell } of leaks) mark(cell, Math.max(LEAK_REACH, Math.max(columns, rows) >> 4));
  return marked;
}

function boxAround(
  mesh: Mesh,
  marked: Uint8Array,
  walls: readonly Interval[],
  { leaks, growth }: Remeshing,
): Interval[] {
  return mesh.faces.map((faces, axis) => {
    if (mesh.periodic[axis]) return walls[axis];
    let [low, high] = [Infinity, -Infinity];
    for (let place = 0; place < marked.length; place++) {
      if (!marked[place]) continue;
      const position = positionOf(place, axis, mesh.columns);
      low = Math.min(low, faces[position]);
      high = Math.max(high, faces[position + 1]);
    }
    const [down, up] = [0, 1].map((end) =>
      leaks.some(({ kind, side }) => kind === "edge" && side === 2 * axis + end) ? growth * (high - low) : 0,
    );
    return [Math.max(walls[axis][0], low - down), Math.min(walls[axis][1], high + up)];
  });
}

/** The new places that overlap a marked old one. Beyond the old box, its edge is drawn outward. */
function placesOver(old: Mesh, marked: Uint8Array, faces: readonly Float64Array[]): number[] {
  const [across, up = [[0, 0]]] = faces.map((positions, axis) =>
    Array.from(centresOf(positions), (centre, at) =>
      [at, at + 1].map((face) => intervalOf(old.faces[axis], 0.99 * positions[face] + 0.01 * centre)),
    ),
  );
  const places: number[] = [];
  up.forEach(([bottom, top], row) => {
    across.forEach(([left, right], column) => {
      let overlaps = 0;
      for (let line = bottom; line <= top; line++) {
        for (let at = left; at <= right; at++) overlaps |= marked[line * old.columns + at];
      }
      if (overlaps) places.push(row * across.length + column);
    });
  });
  return places;
}

/** A new mesh, graded to the domain of a solution, with that solution as the guess on it. */
export function remesh(
  equation: FokkerPlanck,
  solution: Solution,
  plan: Remeshing,
): { mesh: Mesh; guess: Float64Array; fineness: number } {
  const { mesh: old, heights } = solution;
  const marked = footprint(old, plan);
  const spacings = boxAround(old, marked, equation.walls, plan).map((interval, axis) =>
    spacingFor(solution, plan.domain, axis, interval, plan.cooling),
  );
  for (let { fineness } = plan; ;) {
    const faces = spacings.map((spacing) => facesFor(spacing, fineness));
    let excess =
      faces.reduce((count, { length }) => count * (length - 1), 1) / (PLACES_PER_CELL * plan.mostCells);
    if (excess <= 1) {
      const places = placesOver(old, marked, faces);
      excess = places.length / plan.mostCells;
      if (excess <= 1) {
        const mesh = meshOf(faces, places, equation);
        const { value } = interpolateGrid(gridOf(old, heights))(pointsAt(mesh.centres, mesh.places));
        return { mesh, guess: value.map((height) => plan.cooling * height), fineness };
      }
    }
    fineness *= 0.98 * excess ** (-1 / faces.length);
  }
}
