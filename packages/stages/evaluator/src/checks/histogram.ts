import type { Interval, SampleSet, WeightedSamples } from "@eprnet/dynamics";
import {
  Bins,
  dot,
  drawByWeight,
  mean,
  quantile,
  Random,
  range,
  rowOf,
  rowsWithin,
  takeColumns,
  takeRows,
} from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import type { LocalErrors } from "@eprnet/stage";

/** The density is averaged over this many points along each side of a bin, since it may vary a good deal within one. */
const FINE = 4;

/** A bin says something of its own once it holds, or should hold, this many samples. */
const TELLING = 10;

function massesIn(bins: Bins, evaluate: PotentialFunction, noise: number): Float64Array {
  const size = bins.widths.length;
  const masses = new Float64Array(bins.counts.length);
  for (let part = 0; part < FINE ** size; part++) {
    const shifted = bins.centres.map(
      (x, at) =>
        x + (((Math.floor(part / FINE ** (at % size)) % FINE) + 0.5) / FINE - 0.5) * bins.widths[at % size],
    );
    evaluate(shifted).value.forEach((value, cell) => (masses[cell] += Math.exp(-value / noise) || 0));
  }
  return masses;
}

/**
 * The error of V/D in one or two variables, from a histogram of fresh samples. Each half of the trajectories gives it
 * in every bin with noise of its own, so the mean product of the two is its mean square with no noise in it.
 */
export function histogramError(
  evaluate: PotentialFunction,
  noise: number,
  { points, trajectory }: Pick<SampleSet, "points" | "trajectory">,
): { overall: number; local: LocalErrors } {
  const size = points.length / trajectory.length;
  const bins = Bins.spanning(points, size, size === 1 ? 100 : 50);
  const all = massesIn(bins, evaluate, noise);
  // A network means nothing far from any sample.
  const used = range(all.length).filter((cell) => bins.counts[cell] > 0);
  const [masses, counts] = [all, bins.counts].map((values) => takeRows(values, 1, used));
  const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);
  const shares = counts.map((count) => count / trajectory.length);
  const errorsBy = (observed: Float64Array): Float64Array => {
    const scale = total(observed) / total(masses);
    const gaps = observed.map((count, at) => Math.log((count + 0.5) / (scale * masses[at] + 0.5)));
    const centre = dot(gaps, shares);
    return gaps.map((gap) => gap - centre);
  };
  const halves = [0, 1].map(() => new Float64Array(all.length));
  bins.cells.forEach((cell, row) => halves[trajectory[row] % 2][cell]++);
  const [even, odd] = halves.map((half) => errorsBy(takeRows(half, 1, used)));

  const scale = trajectory.length / total(masses);
  const cells = [...errorsBy(counts)].flatMap((error, at) =>
    Math.max(counts[at], scale * masses[at]) >= TELLING
      ? [
          {
            centre: [...rowOf(bins.centres, size, used[at])],
            error,
            standardError: 1 / Math.sqrt(counts[at]),
          },
        ]
      : [],
  );
  return {
    overall: Math.sqrt(
      Math.max(
        0,
        dot(
          even.map((error, at) => error * odd[at]),
          shares,
        ),
      ),
    ),
    local: { widths: bins.widths, cells },
  };
}

/** The widest gap, in D, between two wells' depths as V has them and as some weighted samples do. A rare well counts in full. */
export function depthGap(
  evaluate: PotentialFunction,
  noise: number,
  points: Float64Array,
  { weights, attractor }: WeightedSamples,
  random: Random,
): number {
  const size = points.length / weights.length;
  const gaps = [...new Set(attractor)].map((label) => {
    const own = takeRows(
      points,
      size,
      drawByWeight(
        weights.map((weight, row) => (attractor[row] === label ? weight : 0)),
        1000,
        random,
      ),
    );
    const box = Array.from(range(size), (axis): Interval => {
      const places = takeColumns(own, size, [axis]);
      return [quantile(places, 0.1), quantile(places, 0.9)];
    });
    const rows = rowsWithin(points, box);
    const bins = new Bins(takeRows(points, size, rows), box, 20, takeRows(weights, 1, rows));
    const used = bins.holding(1);
    const [shown, sampled] = [massesIn(bins, evaluate, noise), bins.masses].map((masses) =>
      mean(takeRows(masses, 1, used)),
    );
    return bins.widths.reduce((log, width) => log + Math.log(width), Math.log(shown / sampled));
  });
  return Math.max(...gaps) - Math.min(...gaps);
}
