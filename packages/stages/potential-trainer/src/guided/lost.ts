// Signs that the equations alone will not lead a network to the potential. None of them uses a reference.
import { alongNoise, haveMixed } from "@eprnet/dynamics";
import { closing, deviation, dot, mean, oneThread, quantile, thinRows } from "@eprnet/kernels";
import { type Architecture, LinearisedRows, networkEvaluator } from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import type { Problem } from "../fit.ts";
import { type Ground, whereDefined } from "../ground.ts";
import { hjbShape } from "../losses.ts";
import { weightedHjb } from "../weighted-rows.ts";
import type { Sketch } from "./sketch.ts";

const PROBES = 1000;

/** Residuals in D per standard deviation: the root mean square over all rows, and the 90th percentile over the samples. */
const LOST_OVERALL = 0.8;
const LOST_AT_SAMPLES = 0.5;
/** Below this residual, a network is not worth the cost of a sketch to test it. */
const DOUBTFUL = 0.1;

/** The least share of the true mean square slope. A wall that cuts off a well can lower it to 0.7. */
const FLAT = 0.3;

/** In D. A sketch itself is wrong by a few tenths, and by more in many variables. */
const astrayLimit = (size: number): number => 0.6 + 0.1 * size;

/** The latest iterates of a network. Several are judged, since one alone could be a passing spike. */
export interface Attempt {
  readonly problem: Problem;
  readonly architecture: Architecture;
  readonly iterates: readonly Float64Array[];
  /** The median of their HJB losses. */
  readonly loss: number;
}

const probesOf = (problem: Problem): Float64Array =>
  whereDefined(problem, thinRows(problem.samples.points, problem.field.dimension, PROBES));

function measureEach(
  { architecture, iterates }: Attempt,
  measure: (evaluate: PotentialFunction, parameters: Float64Array) => number,
): number[] {
  return closing(networkEvaluator(architecture, 1), (evaluator) =>
    iterates.map((parameters) => measure((points) => evaluator.evaluate(parameters, points), parameters)),
  );
}

/** Whether they miss the equation even on the samples themselves. */
export function missesEquation(attempt: Attempt, ground: Ground): boolean {
  const { problem, architecture, loss } = attempt;
  // In few variables the equations get there late, and only they can weigh wells that the samples do not cross between.
  const patient = problem.field.dimension <= 3 && !haveMixed(problem.samples);
  if (patient || loss < LOST_OVERALL ** 2) return false;
  const points = probesOf(problem);
  const layouts = [{ ...hjbShape(problem.field), capacity: PROBES }];
  const sizes = closing(
    new LinearisedRows({ architecture, layouts, precision: "f32", threads: oneThread }),
    (rows) =>
      measureEach(attempt, (evaluate, parameters) => {
        rows.load([{ rows: weightedHjb(problem, ground, points, problem.noise, evaluate), strength: 1 }]);
        rows.residuals(parameters);
        return quantile(rows.termResiduals(0).map(Math.abs), 0.9);
      }),
  );
  return Math.min(...sizes) > LOST_AT_SAMPLES;
}

/** Whether they are far too flat. Away from walls, the steady state has the mean of ∇U·a∇U equal to that of −D ∇·Fᵛ. */
export function isFlat(attempt: Attempt): boolean {
  const { field, noise } = attempt.problem;
  const points = probesOf(attempt.problem);
  const { divergence, metric } = field.at(points, noise);
  const squares = measureEach(attempt, (evaluate) => {
    const slopes = alongNoise(evaluate(points).gradient, field.dimension, metric);
    return dot(slopes, slopes) / divergence.length;
  });
  return Math.max(...squares) < -FLAT * noise * mean(divergence);
}

/** Whether they are far from the density of samples that have mixed. */
export function missesSamples(attempt: Attempt, sketch: () => Sketch): boolean {
  const { problem, loss } = attempt;
  if (loss < DOUBTFUL ** 2 || !haveMixed(problem.samples)) return false;
  const points = probesOf(problem);
  const expected = sketch().evaluate(points).value;
  const gaps = measureEach(attempt, (evaluate) =>
    deviation(evaluate(points).value.map((value, row) => value - expected[row])),
  );
  return quantile(gaps, 0.25) > astrayLimit(problem.field.dimension) * problem.noise;
}
