import { fitMixture } from "@eprnet/accuracy";
import { View, type WeightedSamples } from "@eprnet/dynamics";
import {
  Cholesky,
  crossProducts,
  dot,
  drawByWeight,
  factorCholesky,
  mean,
  standardised,
  takeRows,
} from "@eprnet/kernels";
import { CELLS } from "./heights.ts";
import { CLIMBING, PLANES } from "./planes.ts";
import type { Motion, PlacedWalkers } from "./populations.ts";
import { normalised } from "./samples.ts";

// In the limit of weak noise the density is a Gaussian across the floor of each valley, at any depth.
// Here the floor's height, its course and its width are those that the walkers showed.

/** A climb is cut into at least this many slices, and otherwise one for each D of its height. */
const FEWEST_SLICES = 12;
/** A slice's width is the mean of those over this share of the climb to either side. */
const SMOOTHING = 1 / 12;
/** The walkers from which the floor of a well is fitted. */
const ON_FLOOR = 5000;

type Gaussian = NonNullable<WeightedSamples["gaussians"]>[number];

function gaussianOf(points: Float64Array, weights: Float64Array): Gaussian {
  const [size, shares] = [points.length / weights.length, normalised(weights)];
  const centre = crossProducts(shares, points, weights.length);
  const offsets = standardised(points, centre).map((x, at) => x * Math.sqrt(shares[Math.floor(at / size)]));
  return {
    weight: mean(weights) * weights.length,
    mean: [...centre],
    covariance: [...crossProducts(offsets, offsets, weights.length)],
  };
}

/** Along the valley each reaches just to the next. Then their sum has no ripples, and none runs straight on where the valley bends. */
function smoothed(slices: readonly Gaussian[]): Gaussian[] {
  const reach = Math.ceil(SMOOTHING * slices.length);
  return slices.map((slice, at) => {
    const near = slices.slice(Math.max(0, at - reach), at + reach + 1);
    const step = slice.mean.map((_, axis) => (near.at(-1)!.mean[axis] - near[0].mean[axis]) / near.length);
    const size = step.length;
    const shared = Float64Array.from(slice.covariance, (_, entry) =>
      mean(near.map((other) => other.covariance[entry])),
    );
    const factor = 1 - 1 / dot(step, new Cholesky(shared, size).solve(Float64Array.from(step)));
    return {
      ...slice,
      covariance: Array.from(
        shared,
        (part, entry) => part + factor * step[entry % size] * step[Math.floor(entry / size)],
      ),
    };
  });
}

/** Gaussians in a view for one attractor's walkers: a mixture on the floor of its well, and slices across each climb. */
export function gaussiansOf(
  { coordinate, label, random }: Motion,
  { points: states, weights, cells }: PlacedWalkers,
  view: View,
): Gaussian[] {
  const [points, size] = [view.project(states), view.axes.length];
  const floor = fitMixture(
    takeRows(points, size, random.shuffle(drawByWeight(weights, ON_FLOOR, random))),
    size,
    [],
    random,
  );
  const climbs = coordinate.channelsOf(label).flatMap(({ planes }, channel) => {
    if (!planes) return [];
    const count = Math.min(PLANES - 1, Math.max(FEWEST_SLICES, Math.round(CLIMBING * mean(planes.rises))));
    const members = Array.from({ length: count }, (): number[] => []);
    cells.forEach((cell, row) =>
      members[Math.floor(((cell - channel * CELLS - 1) * count) / (PLANES - 1))]?.push(row),
    );
    return smoothed(
      members
        .filter(({ length }) => length > 10 * size)
        .map((rows) => gaussianOf(takeRows(points, size, rows), takeRows(weights, 1, rows))),
    );
  });
  const plain = floor.normals.map((normal) => ({
    weight: normal.weight,
    mean: [...normal.mean],
    covariance: [...normal.covariance],
  }));
  return [...plain, ...climbs].filter(({ covariance }) =>
    factorCholesky(Float64Array.from(covariance), size),
  );
}
