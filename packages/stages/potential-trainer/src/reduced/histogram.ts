// A histogram's evidence on V, as rows of reweighted least squares: weight·(V/D + constant).
import type { Interval } from "@eprnet/dynamics";
import { Bins, mean, range } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";

/** A bin weighs as if it held no more samples than this, so that the tails are fitted before the wells are perfect. */
export const PLENTY = 300;

/** One heavy walker can give a bin many times its due weight. It counts for at most this many. */
const HEAVIEST = 20;

/** The sides of the histograms to try, in one variable and in two. */
const SIDES = [
  [400, 800, 1600],
  [80, 160, 320],
];

/** Halving the bins raises the density that a sample sees by this share, when a bin is about one spread of a valley wide. */
const UNRESOLVED = 0.06;

/** The first side at which halving the bins would show no more, since V is fitted only at their centres. */
export function resolvingSide(points: Float64Array, box: readonly Interval[]): number {
  // Pairs of distinct samples in one bin, over its volume: the mean density at the samples, with no bias from noise.
  const crowding = (side: number): number =>
    new Bins(points, box, side).counts.reduce((sum, count) => sum + count * (count - 1), 0) *
    side ** box.length;
  const sides = SIDES[Math.min(box.length, SIDES.length) - 1];
  return sides.find(
    (side) => side === sides.at(-1) || !(crowding(2 * side) > (1 + UNRESOLVED) * crowding(side)),
  )!;
}

type Heights = ReturnType<PotentialFunction>;
/** Takes V at the centres of the bins. `early` is set while V may still be far out. */
type DensityRows = (heights: Heights, early: boolean) => { constant: Float64Array; weight: Float64Array };

const neighbourhood = ({ side, widths }: Bins): number[] =>
  widths.length === 1
    ? [-2, -1, 0, 1, 2]
    : [-1, 0, 1].flatMap((across) => [across - side, across, across + side]);

/** The bins that hold samples, and the empty ones around them, whose emptiness is evidence too. */
export function usefulBins(bins: Bins): Int32Array {
  const offsets = neighbourhood(bins);
  return range(bins.counts.length).filter((cell) => offsets.some((offset) => bins.counts[cell + offset] > 0));
}

/** ln of the mass that V gives each bin. On a steep wall nearly all of it lies at one edge. */
const logExpected = ({ widths }: Bins, { value, gradient }: Heights, noise: number): Float64Array =>
  value.map((height, row) =>
    widths.reduce(
      (sum, width, axis) => {
        const rise =
          Math.min(20, Math.abs((gradient[row * widths.length + axis] * width) / (2 * noise))) + 1e-6;
        return sum + Math.log(Math.sinh(rise) / rise);
      },
      Math.log(PLENTY) - height / noise,
    ),
  );

/** Poisson regression on counts. Its gradient is count − expected whatever the weight. */
export const countRows =
  (bins: Bins, used: Int32Array, noise: number): DensityRows =>
  (heights) => {
    const expected = logExpected(bins, heights, noise).map((log) => Math.exp(Math.min(30, log)));
    const curvature = expected.map((each, at) => Math.max(each, bins.counts[used[at]], 1e-3));
    return {
      constant: heights.value.map(
        (height, at) => (bins.counts[used[at]] - expected[at]) / curvature[at] - height / noise,
      ),
      weight: curvature.map((each) => Math.sqrt(each / (1 + each / PLENTY))),
    };
  };

/**
 * Gamma regression on weights, whose gradient is mass/expected − 1. A bin's mass is right only in the mean and
 * mostly too low, so a fit to its logarithm would make walls too steep; that serves only to get near.
 */
export function weightRows(bins: Bins, used: Int32Array, noise: number): DensityRows {
  const offsets = neighbourhood(bins);
  // A bin's own worth falls when a heavy walker raises its mass, so its neighbours' is taken with it.
  const worth = Float64Array.from(used, (cell) =>
    mean(offsets.map((offset) => bins.counts[cell + offset] ?? 0)),
  ).map((each) => each / (1 + each / PLENTY));
  return (heights, early) => {
    const ratios = logExpected(bins, heights, noise).map((log, at) =>
      Math.exp(Math.min(30, Math.log(bins.masses[used[at]]) - log)),
    );
    const curvature = ratios.map((ratio) =>
      early ? Number(ratio > 0) : Math.min(HEAVIEST, Math.max(1, ratio)),
    );
    const steps = ratios.map((ratio, at) =>
      early ? Math.log(ratio || 1) : Math.min(1, (ratio - 1) / curvature[at]),
    );
    return {
      constant: steps.map((step, at) => step - heights.value[at] / noise),
      weight: curvature.map((each, at) => Math.sqrt(each * worth[at])),
    };
  };
}
