import type { Domain } from "./domain.ts";
import { boxOf, CUT, pointsAt, positionOf, type Solution, UNDEFINED } from "./mesh.ts";
import type { FokkerPlanck } from "./equation.ts";

/** Current piles up against a cut, so the cells there may lie this much below the height of the cut. */
const PILE_UP = 4;
/** Probability gathers at an edge that lies lower than this. */
const CROWDED = 2;
/** It has left an edge that lies higher than this. */
const DESERTED = 10;

/** A cell of the domain with a side that is closed only because the mesh ends there. */
export interface Leak {
  readonly cell: number;
  readonly side: number;
  readonly height: number;
  /** Within the box, at its edge, or where the model's formulas stop having values. */
  readonly kind: "inner" | "edge" | "undefined";
  /** Whether the drift has swept the probability there from the opposite edge. */
  readonly pressed: boolean;
}

export function leaksOf(
  { field, noise, walls, isDefined }: FokkerPlanck,
  { mesh, heights }: Solution,
  domain: Domain,
): Leak[] {
  const { neighbours, places, columns, centres } = mesh;
  const box = boxOf(mesh);
  const isAtEnd = (cell: number, side: number): boolean =>
    positionOf(places[cell], side >> 1, columns) === (side & 1) * (centres[side >> 1].length - 1);
  const deserted = Array.from({ length: 2 * box.length }, (_, side) =>
    heights.every((height, cell) => height > DESERTED || !isAtEnd(cell, side)),
  );
  const leaks: Leak[] = [];
  heights.forEach((height, cell) => {
    if (!domain.cells[cell] || height > domain.top - PILE_UP) return;
    for (let side = 0; side < 2 * box.length; side++) {
      const beyond = neighbours[4 * cell + side];
      if (beyond !== CUT && beyond !== UNDEFINED) continue;
      const [axis, end] = [side >> 1, side & 1];
      if (!isAtEnd(cell, side) || mesh.periodic[axis]) {
        leaks.push({ cell, side, height, kind: beyond === CUT ? "inner" : "undefined", pressed: false });
      } else if (box[axis][end] !== walls[axis][end]) {
        const point = pointsAt(centres, [places[cell]]);
        const pressed =
          height < CROWDED && deserted[side ^ 1] && field.at(point, noise).force[axis] * (end - 0.5) > 0;
        point[axis] = box[axis][end] + 1e-3 * (box[axis][end] - point[axis]);
        leaks.push({ cell, side, height, kind: isDefined(point)[0] ? "edge" : "undefined", pressed });
      }
    }
  });
  return leaks;
}
