import { alongNoise, lengthsOf, localEntropyProduction } from "@eprnet/dynamics";
import { Bins, columnMoments, dot, mean, Random, range, takeRows } from "@eprnet/kernels";
import { type Architecture, networkEvaluator, regress, type Term } from "@eprnet/network";
import { binCoverage } from "@eprnet/potentials";
import type { Projection, StepTools } from "@eprnet/stage";
import { boundingBox } from "@eprnet/wells";
import { type Fit, historyOf, type Problem } from "../fit.ts";
import { eprRows, hjbRows, hjbShape } from "../losses.ts";
import type { TrainerParameters } from "../parameters.ts";
import { slopeShape, valueShape } from "../weighted-rows.ts";

const WIDTHS = [16, 16];
const ROUNDS = 60;
const ROWS_WITH_FORCE = 1200;

/** A bin weighs as if it held no more samples than this, so that the tails are fitted before the wells are perfect. */
const PLENTY = 300;

/** The force is a smooth fit, so even in an empty bin it is known as well as from this many samples. */
const BORROWED = 2;

/** The projected force varies over about this many bins. */
const SMOOTHNESS = 3;

const neighbourhood = (side: number, size: number): number[] =>
  size === 1 ? [-2, -1, 0, 1, 2] : [-1, 0, 1].flatMap((across) => [across - side, across, across + side]);

/** ln of how many times more samples a bin has than its weight alone would bring. An empty one takes its neighbours' least. */
function logExposures({ counts, masses, side }: Bins, used: Int32Array, size: number): Float64Array {
  const own = (cell: number): number => (counts[cell] > 0 ? Math.log(counts[cell] / masses[cell]) : Infinity);
  return Float64Array.from(used, (cell) =>
    counts[cell] > 0 ? own(cell) : Math.min(...neighbourhood(side, size).map((offset) => own(cell + offset))),
  );
}

/** ln of the mean of e^(−V/D) over a bin, less that at its centre. On a steep wall nearly all a bin's weight lies at one edge. */
const logMeanOverBin = ({ widths }: Bins, gradient: Float64Array, row: number, noise: number): number =>
  widths.reduce((sum, width, axis) => {
    const rise = Math.min(20, Math.abs((gradient[row * widths.length + axis] * width) / (2 * noise))) + 1e-6;
    return sum + Math.log(Math.sinh(rise) / rise);
  }, 0);

/** The bins that hold samples, and the empty ones around them, whose emptiness is evidence too. */
function usefulBins({ counts, side }: Bins, size: number): Int32Array {
  const offsets = neighbourhood(side, size);
  return range(counts.length).filter((cell) => offsets.some((offset) => counts[cell + offset] > 0));
}

/**
 * The reduced potential from three kinds of evidence in the same binned samples, each weighted by the inverse
 * of its sampling variance: P-EPR, P-HJB with the projected force, and the counts themselves. The first two
 * are sharper where the drift is near a gradient; the counts, where it circulates far faster than it climbs.
 * `scatter` is the root mean square of F_z(x) − G(z) in the norm of a⁻¹. `joined` has weighted samples too.
 */
export function fitReduced(
  { field, noise, samples, variables }: Problem,
  scatter: number,
  joined: Projection | undefined,
  settings: TrainerParameters,
  { threads, progress }: StepTools,
): Fit {
  const size = field.dimension;
  const random = new Random("potential-trainer", settings.seed);
  const { points, weights } = { weights: undefined, ...(joined ?? samples) };
  const bins = new Bins(points, boundingBox(points, variables, 0.02), size === 1 ? 400 : 80, weights);
  const used = usefulBins(bins, size);
  const [centres, counts] = [takeRows(bins.centres, size, used), takeRows(bins.counts, 1, used)];
  const exposures = logExposures(bins, used, size);
  const occupied = takeRows(bins.centres, size, bins.holding(1));
  const { mean: centre, deviation } = columnMoments(occupied, size);
  const architecture: Architecture = {
    centre,
    scale: deviation,
    squares: true,
    hidden: settings.hidden ?? WIDTHS,
    outputScale: 5 * noise,
  };
  const evaluator = networkEvaluator(architecture, 1);

  const stride = Math.ceil(used.length / ROWS_WITH_FORCE);
  const picked = used.filter((_, index) => index % stride === 0);
  const places = takeRows(bins.centres, size, picked);
  const values = field.at(places, noise);
  const evidence = takeRows(bins.counts, 1, picked).map(
    (count) => (stride * (count + BORROWED)) / (1 + count / PLENTY),
  );
  const { directions, linear } = eprRows(places, values);
  const eachDirection = range(places.length).map((at) => Math.floor(at / size));
  const slopes = {
    points: takeRows(places, size, eachDirection),
    directions:
      directions ??
      new Float64Array(places.length * size).map((_, at) =>
        Number(at % size === Math.floor(at / size) % size),
      ),
    constant: linear,
    linear: places.map(() => 1),
  };
  const hjb = hjbRows(places, values, noise);
  const units = variables.map(() => 1);
  const ripple = lengthsOf(
    alongNoise(
      places.map((_, at) => noise / (SMOOTHNESS * bins.widths[at % size])),
      size,
      values.metric,
    ),
    units,
  );

  function terms(parameters: Float64Array): Term[] {
    // Poisson regression by reweighted least squares. Its gradient is count − expected whatever the weight.
    const { value: heights, gradient: tilts } = evaluator.evaluate(parameters, centres);
    const expected = heights.map((height, at) =>
      Math.exp(
        Math.min(
          30,
          Math.log(PLENTY) + exposures[at] + logMeanOverBin(bins, tilts, at, noise) - height / noise,
        ),
      ),
    );
    const curvature = expected.map((each, at) => Math.max(each, counts[at], 1e-3));
    const density = {
      points: centres,
      valueFactor: counts.map(() => 1 / noise),
      constant: heights.map((height, at) => {
        const step = (counts[at] - expected[at]) / curvature[at];
        // That step is at most 1 D, and a pass may lie many tens of D above the first guess.
        return (
          (weights && counts[at] > 0 ? Math.log(counts[at] / Math.max(expected[at], 1e-13)) : step) -
          height / noise
        );
      }),
      weight: curvature.map((each) => Math.sqrt(each / (1 + each / PLENTY))),
    };
    const { gradient } = evaluator.evaluate(parameters, places);
    // The circulating part of the force is noise to P-EPR, though not to P-HJB.
    const unexplained =
      scatter ** 2 +
      dot(localEntropyProduction(values, gradient, size), evidence) / (mean(evidence) * evidence.length);
    const steepness = lengthsOf(alongNoise(gradient, size, values.metric), units);
    const uncertain = Math.max(scatter, 0.03 * Math.sqrt(unexplained), 1e-3 * mean(ripple));
    return [
      {
        rows: {
          ...slopes,
          weight: Float64Array.from(eachDirection, (row) =>
            Math.sqrt(evidence[row] / (unexplained + uncertain ** 2)),
          ),
        },
        strength: places.length,
      },
      {
        rows: {
          ...hjb,
          weight: evidence.map(
            (each, row) => Math.sqrt(each) / (uncertain * Math.hypot(steepness[row], ripple[row])),
          ),
        },
        strength: picked.length,
      },
      { rows: density, strength: settings.densityWeight * used.length },
    ];
  }

  const rounds = Math.min(ROUNDS, settings.iterations);
  const losses: number[][] = [];
  const network = regress({
    architecture,
    layouts: [
      { ...slopeShape, capacity: places.length },
      { ...hjbShape(field), capacity: picked.length },
      { ...valueShape, capacity: used.length },
    ],
    rounds,
    // P-HJB joins once the other two have put V on the true branch.
    terms: (parameters, round) =>
      terms(parameters).map((term, index) =>
        index === 1 && round < rounds / 4 ? { ...term, strength: 0 } : term,
      ),
    observe(round, each) {
      losses.push([...each]);
      progress((round + 1) / rounds);
    },
    random,
    threads,
  });
  const method = settings.densityWeight > 0 ? "P-EPR, P-HJB and the samples' density" : "P-EPR and P-HJB";
  return {
    network,
    method,
    history: historyOf("iteration", ["P-EPR", "P-HJB", "density"], losses),
    coverage: binCoverage(bins),
  };
}
