import { type Variable, wallsOf } from "@eprnet/dynamics";
import { Bins, dot, type Random, takeColumns, takeRows } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import type { Cells, SampledPotential } from "@eprnet/wells";
import type { Finding } from "../finding.ts";

const STEPS = 60;
const FULL_BIN = 100;

/** Metropolis-adjusted Langevin steps, which leave e^(−V/D) as it is and move any other distribution towards it. */
function relaxUnder(
  { noise, variables }: SampledPotential,
  { whitening, view }: Cells,
  start: Float64Array,
  random: Random,
): Float64Array {
  const size = variables.length;
  const walls = variables.map(wallsOf);
  const points = whitening.into(start);
  const current = view(points);
  for (let step = 0, stride = size ** (-1 / 6); step < STEPS; step++) {
    const pull = stride ** 2 / (2 * noise);
    const kicks = points.map(() => random.normal());
    const moved = points.map((y, at) => y - pull * current.gradient[at] + stride * kicks[at]);
    const [next, places] = [view(moved), whitening.outOf(moved)];
    const returns = moved.map((y, at) => (points[at] - y + pull * next.gradient[at]) / stride);
    let accepted = 0;
    next.value.forEach((value, row) => {
      const part = (values: Float64Array): Float64Array => values.subarray(row * size, (row + 1) * size);
      const logOdds =
        (current.value[row] - value) / noise +
        (dot(part(kicks), part(kicks)) - dot(part(returns), part(returns))) / 2;
      if (
        !(Math.log(random.uniform()) < logOdds) ||
        !part(places).every((x, axis) => x >= walls[axis][0] && x <= walls[axis][1])
      )
        return;
      points.set(part(moved), row * size);
      current.gradient.set(part(next.gradient), row * size);
      current.value[row] = value;
      accepted++;
    });
    stride *= Math.exp(accepted / next.value.length - 0.55);
  }
  return whitening.outOf(points);
}

/** The Kolmogorov-Smirnov distance between two samples of the same size. */
function distance(first: Float64Array, second: Float64Array): number {
  const [a, b] = [first.toSorted(), second.toSorted()];
  let widest = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    if (a[i] <= b[j]) i++;
    else j++;
    widest = Math.max(widest, Math.abs(i - j));
  }
  return widest / a.length;
}

const advice = (detail: string): string =>
  `The learned density disagrees with fresh samples: ${detail}. Raise the trainer's iterations or widen its hidden layers, and the sampler's count if the landscape is a reduced one.`;

/** In any dimension: samples of the true steady state would not shift when left to relax under the right potential. */
export function driftingFinding(
  landscape: SampledPotential,
  basins: Cells,
  points: Float64Array,
  random: Random,
): Finding {
  const size = landscape.variables.length;
  const relaxed = relaxUnder(landscape, basins, points, random);
  const features = (states: Float64Array): Float64Array[] => [
    ...landscape.variables.map((_, axis) => takeColumns(states, size, [axis])),
    landscape.evaluate(states).value,
  ];
  const [before, after] = [features(points), features(relaxed)];
  const shifts = before.map((feature, index) => distance(feature, after[index]));
  const value = Math.max(0, Math.max(...shifts) - 2 * Math.sqrt(size / points.length));
  const worst: Variable | undefined = landscape.variables[shifts.indexOf(Math.max(...shifts))];
  return {
    code: "density",
    label: "Kolmogorov-Smirnov distance between fresh samples and the learned density",
    value,
    limit: 0.04,
    advice: advice(
      `their distributions of ${worst ? `"${worst.name}"` : "U"} differ by ${value.toPrecision(2)}`,
    ),
  };
}

/** In one or two variables: the root mean square of V/D + ln(count) about its mean, over bins with 100 samples or more. */
export function histogramFinding(
  evaluate: PotentialFunction,
  noise: number,
  points: Float64Array,
  size: number,
): Finding[] {
  const bins = Bins.spanning(points, size, size === 1 ? 100 : 50);
  const full = bins.holding(FULL_BIN);
  if (full.length < 2) return [];
  // The density is averaged over each bin, since it may vary a good deal within one.
  const fine = 4;
  const centres = takeRows(bins.centres, size, full);
  const expected = new Float64Array(full.length);
  for (let part = 0; part < fine ** size; part++) {
    const shifted = centres.map(
      (x, at) =>
        x + (((Math.floor(part / fine ** (at % size)) % fine) + 0.5) / fine - 0.5) * bins.widths[at % size],
    );
    evaluate(shifted).value.forEach((value, row) => (expected[row] += Math.exp(-value / noise) || 0));
  }
  const gaps = expected.map((mass, row) => Math.log(bins.counts[full[row]] / Math.max(mass, 1e-300)));
  const centre = gaps.reduce((a, b) => a + b) / gaps.length;
  const value = Math.sqrt(gaps.reduce((sum, gap) => sum + (gap - centre) ** 2, 0) / gaps.length);
  const label = "Difference from a histogram of fresh samples, root mean square over full bins, in D";
  return [
    {
      code: "density",
      label,
      value,
      limit: 0.5,
      advice: advice(`it is ${value.toPrecision(2)} D from their histogram`),
    },
  ];
}
