import {
  closestPair,
  concatenate,
  distance,
  neighboursOf,
  resample,
  thinRows,
  turnedTo,
} from "@eprnet/kernels";
import { findFixedPoints, type FixedPoint } from "./fixed-points.ts";
import type { LimitSet } from "./limit-set.ts";
import type { VectorField } from "./vector-field.ts";

const MOST_JOINED = 64;
const NEWTON_STARTS = 400;

/** Adds to `known` the fixed points on the lines between neighbouring attractors, near which saddles tend to lie. */
export function fixedPointsBetween(
  field: VectorField,
  attractors: readonly LimitSet[],
  known: readonly FixedPoint[],
): FixedPoint[] {
  const { size } = field.space;
  const ends = (a: number, b: number): [Float64Array, Float64Array] =>
    closestPair(
      thinRows(attractors[a].points, size, 64),
      thinRows(turnedTo(attractors[b].points, attractors[a].points, field.turns), size, 64),
      size,
    );
  const joined = attractors.slice(0, MOST_JOINED);
  const gaps = joined.map((_, a) => joined.map((__, b) => distance(...ends(a, b))));
  const pairs = neighboursOf(gaps).flatMap((others, a) => others.filter((b) => b > a).map((b) => ends(a, b)));
  const segments = Math.max(2, Math.min(8, 2 * Math.floor(NEWTON_STARTS / pairs.length / 2)));
  return findFixedPoints(
    field,
    concatenate(pairs.map((pair) => resample(concatenate(pair), size, segments).subarray(size, -size))),
    known,
  );
}
