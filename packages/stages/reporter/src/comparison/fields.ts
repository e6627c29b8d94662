import { inLogarithms, type Interval, View } from "@eprnet/dynamics";
import { gridPoints, quantile, range, takeColumns, takeRows } from "@eprnet/kernels";
import { compilePotential, covered } from "@eprnet/potentials";
import { Rescaling } from "@eprnet/stage";
import { boundingBox } from "@eprnet/wells";
import type { Field } from "./page/data.ts";
import type { Entry } from "./entries.ts";

const SIDES = [401, 91];

export interface Fields {
  readonly landscape: Field;
  readonly error?: Field;
  readonly reference?: Field;
}

/** For each node of the grid, the nearest of the points that fall in its cell, or −1. */
function nearestPoints(points: Float64Array, box: readonly Interval[], side: number): Int32Array {
  const nearest = new Int32Array(side ** box.length).fill(-1);
  const distances = new Float64Array(nearest.length).fill(Infinity);
  for (let row = 0; row < points.length / box.length; row++) {
    let [node, distance] = [0, 0];
    box.forEach(([low, high], axis) => {
      const place = ((side - 1) * (points[row * box.length + axis] - low)) / (high - low);
      node += Math.abs(place - (side - 1) / 2) < side / 2 ? Math.round(place) * side ** axis : NaN;
      distance += (place - Math.round(place)) ** 2;
    });
    if (distance < distances[node]) [nearest[node], distances[node]] = [row, distance];
  }
  return nearest;
}

/** The pictures of an entry in one or two variables: over the scored region if there is one, and else the ranges. */
export function fieldsOf({ model, potential: given, score }: Entry): Fields | undefined {
  if (!model || !given || given.variables.length > 2) return undefined;
  const potential = new Rescaling(model, "into").potential(given);
  const own = new View(inLogarithms(model), potential).variables;
  const variables = own.map(({ name, isLogarithm }) => (isLogarithm ? `ln ${name}` : name));
  const [{ noise }, size] = [potential, own.length];
  const map = score?.errorMap;
  const box = map ? boundingBox(map.points, own, 0.04) : own.map((variable) => variable.range);
  // A grid finer than that of the scored points would have empty cells.
  const lines = map ? own.map((_, axis) => new Set(takeColumns(map.points, size, [axis])).size) : [];
  const side = Math.max(2, Math.min(SIDES[size - 1], ...lines));
  const field = (values: Float64Array): Field => ({
    variables,
    box,
    side,
    values: Array.from(values, (value) =>
      Number.isFinite(value) ? Number((value / noise).toPrecision(3)) : null,
    ),
  });

  const grid = gridPoints(box, side);
  const evaluate = compilePotential(potential);
  const fitted = covered(potential, grid);
  const landscape = field(evaluate(grid).value.map((value, node) => (fitted[node] ? value : NaN)));
  if (!map) return { landscape };

  const nearest = nearestPoints(map.points, box, side);
  const nodes = range(nearest.length).filter((node) => nearest[node] >= 0);
  const { value } = evaluate(
    takeRows(
      map.points,
      size,
      nodes.map((node) => nearest[node]),
    ),
  );
  const [error, reference] = [0, 1].map(() => new Float64Array(nearest.length).fill(NaN));
  nodes.forEach((node, at) => {
    error[node] = map.difference[nearest[node]];
    reference[node] = value[at] - error[node];
  });
  const floor = quantile(reference, 0);
  return { landscape, error: field(error), reference: field(reference.map((height) => height - floor)) };
}
