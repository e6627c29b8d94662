import type { WeightedSamples } from "@eprnet/dynamics";
import { concatenate, range, takeRows } from "@eprnet/kernels";
import type { PlacedWalkers, Walkers } from "./populations.ts";

export function normalised(weights: Float64Array): Float64Array {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}

/** Some populations of one attractor as one, with a total weight of 1. */
export function pooled(groups: readonly PlacedWalkers[]): PlacedWalkers {
  const [points, weights, cells] = (["points", "weights", "cells"] as const).map((field) =>
    concatenate(groups.map((group) => group[field])),
  );
  const size = points.length / weights.length;
  const kept = range(weights.length).filter((row) => weights[row] > 0 && !Number.isNaN(points[row * size]));
  return {
    points: takeRows(points, size, kept),
    weights: normalised(takeRows(weights, 1, kept)),
    cells: takeRows(cells, 1, kept),
  };
}

/** The attractors' walkers as one set, each with its probability as its total weight. */
export function joined(
  groups: readonly Walkers[],
  probabilities: readonly number[],
): Pick<WeightedSamples, "points" | "weights" | "attractor"> {
  return {
    points: concatenate(groups.map(({ points }) => points)),
    weights: concatenate(
      groups.map(({ weights }, label) => weights.map((weight) => weight * probabilities[label])),
    ),
    attractor: new Int32Array(concatenate(groups.map(({ weights }, label) => weights.map(() => label)))),
  };
}
