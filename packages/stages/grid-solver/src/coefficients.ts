import type { Field } from "@eprnet/dynamics";
import { type Mesh, pointsAt, positionOf } from "./mesh.ts";

const CHUNK = 4096;

/** The equation's coefficients at one quadrature point of each cell's upper face along one axis. */
export interface FacePoints {
  readonly axis: number;
  /** Where the point lies along the face, in widths from the middle. */
  readonly along: number;
  /** aₙₙ × the area that the point stands for / Δ, with Δ the distance between centres; 0 for a closed face. */
  readonly conductance: Float64Array;
  /** Fᵛₙ Δ / (D aₙₙ) */
  readonly peclet: Float64Array;
  /** aₙₜ Δ / aₙₙ, absent where the noise in the two variables is independent. */
  readonly coupling?: Float64Array;
}

/** Gauss's rules as (position, weight). The density may change e⁴-fold along a face, so one point is too few. */
const RULES = [
  [[0, 1]],
  [
    [-Math.sqrt(0.15), 5 / 18],
    [0, 8 / 18],
    [Math.sqrt(0.15), 5 / 18],
  ],
];

function facePoints(
  field: Field,
  noise: number,
  mesh: Mesh,
  axis: number,
  [along, weight]: number[],
): FacePoints {
  const { faces, centres, places, columns, neighbours } = mesh;
  const size = faces.length;
  const [conductance, peclet, coupling] = [0, 1, 2].map(() => new Float64Array(places.length));
  const inner = places.map((_, cell) => cell).filter((cell) => neighbours[4 * cell + 2 * axis + 1] >= 0);
  const widthAt = (place: number): number => {
    const line = positionOf(place, 1 - axis, columns);
    return size === 1 ? 1 : faces[1 - axis][line + 1] - faces[1 - axis][line];
  };
  for (let start = 0; start < inner.length; start += CHUNK) {
    const cells = inner.subarray(start, start + CHUNK);
    const own = cells.map((cell) => places[cell]);
    const points = pointsAt(centres, own);
    own.forEach((place, row) => {
      points[size * row + axis] = faces[axis][positionOf(place, axis, columns) + 1];
      if (size === 2) points[2 * row + 1 - axis] += along * widthAt(place);
    });
    const { force, metric } = field.at(points, noise);
    cells.forEach((cell, row) => {
      let [normal, mixed] = [1, 0];
      if (metric) {
        const [factor, at] = [metric.factor, size * size * row];
        normal = axis === 0 ? factor[at] ** 2 : factor[at + 2] ** 2 + factor[at + 3] ** 2;
        if (size === 2) mixed = factor[at] * factor[at + 2];
      }
      const position = positionOf(own[row], axis, columns);
      const line = centres[axis];
      const distance =
        (line[position + 1] ?? line[0] + faces[axis][line.length] - faces[axis][0]) - line[position];
      const pull = (force[size * row + axis] * distance) / (noise * normal);
      if (!Number.isFinite(pull + normal + mixed)) return;
      conductance[cell] = (normal * weight * widthAt(own[row])) / distance;
      peclet[cell] = pull;
      coupling[cell] = (mixed * distance) / normal;
    });
  }
  const coupled = coupling.some((value) => value !== 0);
  return { axis, along, conductance, peclet, coupling: coupled ? coupling : undefined };
}

export function coefficientsOn(field: Field, noise: number, mesh: Mesh): FacePoints[] {
  const rule = RULES[mesh.faces.length - 1];
  return mesh.faces.flatMap((_, axis) => rule.map((point) => facePoints(field, noise, mesh, axis, point)));
}
