import { boundsOf, Random } from "@eprnet/kernels";
import type { Frames } from "../frames.ts";
import { addOuterProduct, type Filter } from "./filter.ts";
import type { Library } from "./library.ts";
import type { Quadratic } from "./subset.ts";
import { axesOf, type Fit } from "./terms.ts";

/** About this many frames give the products of the library's functions, from this many cells along each variable. */
const [GRAM_FRAMES, CELLS] = [6000, 16];

/** A pull on the noise goes as the squared residual, where the terms are of its logarithm. Uncapped, a few large ones would choose them. */
const STRONGEST = 8;

/**
 * Weights for a subsample that takes all frames where they are sparse, and 0 for the rest. What a high power adds to the
 * lower ones lies in the tails, which an even subsample would miss.
 */
export function subsampleWeights({ size, points }: Frames): Float64Array {
  const { low, high } = boundsOf(points, size);
  const places = points.map((z, at) =>
    Math.floor((0.999 * CELLS * (z - low[at % size])) / (high[at % size] - low[at % size])),
  );
  const chances = new Float64Array(points.length / size);
  const pairs =
    size === 1 ? [[0, 0]] : axesOf(size).flatMap((axis) => axesOf(axis).map((other) => [axis, other]));
  for (const [axis, other] of pairs) {
    const cells = chances.map(
      (_, frame) => places[frame * size + axis] * CELLS + places[frame * size + other],
    );
    const counts = new Float64Array(CELLS ** 2);
    for (const cell of cells) counts[cell]++;
    const share = GRAM_FRAMES / pairs.length / counts.filter(Boolean).length;
    cells.forEach((cell, frame) => (chances[frame] += share / counts[cell]));
  }
  const random = new Random("subsample");
  return chances.map((chance) => (random.uniform() < chance ? Math.max(1, 1 / chance) : 0));
}

/** For each field, the scores of the functions that it is offered, and their covariance, scaled to the pulls that were seen. */
export function libraryScores(
  filter: Filter,
  frames: Frames,
  fit: Fit,
  { functions, offered }: Library,
  weights: Float64Array,
): Quadratic[] {
  const columns = offered.map((list) => Int32Array.from(list, (at) => filter.offsets.functions + at));
  const [scores, own] = [0, 1].map(() => offered.map(({ length }) => new Float64Array(length)));
  const grams = offered.map(({ length }) => new Float64Array(length ** 2));
  const [seen, expected] = [0, 1].map(() => new Float64Array(offered.length));
  const { pulls, information } = filter.offsets;
  filter.run(frames, fit.coefficients, (frame, values, start) => {
    for (let field = 0; field < columns.length; field++) {
      const given = values[start + pulls + field];
      const pull = field < frames.size ? given : Math.max(-STRONGEST, Math.min(STRONGEST, given));
      const variance = field < frames.size ? values[start + information + field] : 1;
      const list = columns[field];
      const total = scores[field];
      for (let at = 0; at < list.length; at++) total[at] += pull * values[start + list[at]];
      seen[field] += pull ** 2;
      expected[field] += variance;
      if (weights[frame] === 0) continue;
      for (let at = 0; at < list.length; at++) own[field][at] = values[start + list[at]];
      addOuterProduct(grams[field], own[field], weights[frame] * variance);
    }
  });
  return offered.map((list, field) => ({
    functions: list.map((at) => functions[at]),
    gram: grams[field].map((entry) => (entry * seen[field]) / expected[field]),
    response: scores[field],
  }));
}
