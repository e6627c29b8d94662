import type { Interval } from "@eprnet/dynamics";
import { intervalOf } from "@eprnet/potentials/forms/grid";
import type { Domain } from "./domain.ts";
import type { Solution } from "./mesh.ts";
import { Profile } from "./profile.ts";

/** The first, second and third differences of U/D that a mesh of fineness 1 allows. */
const ALLOWED = [4, 1, 0.25];
/** Neighbouring cells of that mesh differ in width by at most this share. */
const GROWTH = 0.2;
/** The least number of its cells along an axis, for one variable and for two. */
export const FEWEST_CELLS = [1000, 32];

/** The wanted width of cells at some ascending positions, between which it is linear. */
export interface Spacing {
  readonly positions: Float64Array;
  readonly widths: Float64Array;
}

/** The widths along one axis that resolve the domain, once its heights are multiplied by `steepening`. */
export function spacingFor(
  { mesh, heights }: Solution,
  domain: Domain,
  axis: number,
  [low, high]: Interval,
  steepening: number,
): Spacing {
  const centres = mesh.centres[axis];
  const widest = (high - low) / FEWEST_CELLS[mesh.faces.length - 1];
  const needed = centres.map(() => widest);
  const profile = new Profile(centres);
  const counts = (cell: number): boolean => domain.cells[cell] === 1 && heights[cell] <= domain.level + 2;
  for (const strip of mesh.strips[axis]) {
    const { first, cells } = strip;
    profile.fit(strip, heights, steepening);
    for (let order = 1, factorial = 1; order <= ALLOWED.length; factorial *= ++order) {
      for (let at = 0; at + order < cells.length; at++) {
        if (!counts(cells[at + (order >> 1)]) && !counts(cells[at + ((order + 1) >> 1)])) continue;
        const width =
          (ALLOWED[order - 1] / Math.abs(factorial * profile.differences[order][at])) ** (1 / order);
        for (let covered = first + at; covered <= first + at + order; covered++)
          needed[covered] = Math.min(needed[covered], width);
      }
    }
  }
  const within = (_: number, at: number): boolean => centres[at] > low && centres[at] < high;
  const positions = Float64Array.from([low, ...centres.filter(within), high]);
  const inner = needed.filter(within);
  // An end that has moved outward has new cells, of which nothing is known.
  const faces = mesh.faces[axis];
  const widths = Float64Array.from([
    low < faces[0] ? widest : inner[0],
    ...inner,
    high > faces[centres.length] ? widest : inner[inner.length - 1],
  ]);
  for (let at = 1; at < widths.length; at++)
    widths[at] = Math.min(widths[at], widths[at - 1] + GROWTH * (positions[at] - positions[at - 1]));
  for (let at = widths.length - 2; at >= 0; at--)
    widths[at] = Math.min(widths[at], widths[at + 1] + GROWTH * (positions[at + 1] - positions[at]));
  return { positions, widths };
}

/** Faces whose distances follow a spacing divided by `fineness`. */
export function facesFor({ positions, widths }: Spacing, fineness: number): Float64Array {
  // With w linear in x, the count ∫dx/w is a logarithm, and x an exponential of it.
  const slopes = widths
    .subarray(1)
    .map((width, at) => (width - widths[at]) / (positions[at + 1] - positions[at]) || 1e-30);
  const counts = new Float64Array(positions.length);
  slopes.forEach((slope, at) => {
    counts[at + 1] =
      counts[at] + Math.log1p((slope * (positions[at + 1] - positions[at])) / widths[at]) / slope;
  });
  const total = counts[counts.length - 1];
  const cells = Math.max(8, Math.ceil(total * fineness - 1e-6));
  return new Float64Array(cells + 1).map((_, face) => {
    if (face === cells) return positions[positions.length - 1];
    const count = (total * face) / cells;
    const at = intervalOf(counts, count);
    return positions[at] + (widths[at] * Math.expm1(slopes[at] * (count - counts[at]))) / slopes[at];
  });
}
