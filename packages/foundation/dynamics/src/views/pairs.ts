import { columnMoments, takeColumns, thinRows } from "@eprnet/kernels";
import type { SampleSet } from "../samples.ts";

const PROBES = 4000;
const CANDIDATES = 12;

/** The share of a variable's variance that the best split into two groups explains: 0.64 for a Gaussian, 1 for two points. */
function separation(values: Float64Array): number {
  const sorted = values.toSorted();
  let [best, sum] = [0, 0];
  for (let left = 1; left < sorted.length; left++) {
    sum += sorted[left - 1];
    best = Math.max(best, sum ** 2 / (left * (sorted.length - left)));
  }
  return best;
}

/**
 * Pairs of variables, from the one that best separates the samples. Each is scored by how cleanly it splits them in two,
 * and a pair is marked down as far as one variable merely repeats the other.
 */
export function separatingPairs({ variables, points }: Pick<SampleSet, "variables" | "points">): string[][] {
  const size = variables.length;
  if (size <= 2) return [[...variables]];
  const probes = thinRows(points, size, PROBES);
  const { mean, deviation } = columnMoments(probes, size);
  const columns = variables.map((_, axis) =>
    takeColumns(probes, size, [axis]).map((x) => (x - mean[axis]) / deviation[axis] || 0),
  );
  const scores = columns.map((column) => -Math.log(1.001 - separation(column)));
  const ranked = [...scores.keys()].sort((a, b) => scores[b] - scores[a]).slice(0, CANDIDATES);
  const pairs: Array<{ axes: number[]; score: number }> = [];
  for (const [rank, first] of ranked.entries()) {
    for (const second of ranked.slice(rank + 1)) {
      const correlation =
        columns[first].reduce((sum, x, row) => sum + x * columns[second][row], 0) / columns[first].length;
      const score = scores[first] + scores[second] + 0.5 * Math.log(1 - Math.min(1, correlation ** 2));
      pairs.push({ axes: [first, second], score: Math.max(score, -Number.MAX_VALUE) });
    }
  }
  return pairs
    .sort((a, b) => b.score - a.score)
    .map(({ axes }) => axes.sort((a, b) => a - b).map((axis) => variables[axis]));
}
