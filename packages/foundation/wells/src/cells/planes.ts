import { dot } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import { descend } from "../descend.ts";

const ITERATIONS = 40;

export function unitVector(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dot(vector, vector));
  return vector.map((component) => component / length);
}

/** Moves each row along a unit normal until normal·row = level. */
export function ontoPlane(rows: Float64Array, normal: Float64Array, level: number): Float64Array {
  const size = normal.length;
  const moved = rows.slice();
  for (let start = 0; start < rows.length; start += size) {
    const excess = dot(normal, rows.subarray(start, start + size)) - level;
    for (let axis = 0; axis < size; axis++) moved[start + axis] -= excess * normal[axis];
  }
  return moved;
}

/** Descends from each start without leaving the plane through it that has this normal. */
export function descendInPlanes(
  potential: PotentialFunction,
  starts: Float64Array,
  normal: Float64Array,
  noise: number,
): ReturnType<typeof descend> {
  const along: PotentialFunction = (points) => {
    const { value, gradient } = potential(points);
    return { value, gradient: ontoPlane(gradient, normal, 0) };
  };
  return descend(
    along,
    starts,
    Array.from(normal, () => [-Infinity, Infinity]),
    Array.from(normal, () => 1),
    noise,
    ITERATIONS,
  );
}
