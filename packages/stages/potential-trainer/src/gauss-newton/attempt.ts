import { networkResiduals } from "@eprnet/accuracy";
import { closing, dot, mean, quantile, Random, type Threads } from "@eprnet/kernels";
import { levenbergMarquardt, LinearisedRows, type Network, networkEvaluator, train } from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import { measure, type Measured } from "./measure.ts";
import type { Schedule } from "./phases.ts";
import { collocationPoints, movePoints, type MovingPoints } from "./points/collocation.ts";
import { MEASURED_EVERY } from "./stopping.ts";
import type { Strategy } from "./strategies.ts";
import type { Iteration, Study } from "./study.ts";
import { densityTerms, equationTerms, lossFor, type TermName, type Terms } from "./terms/loss.ts";

/** The samples' correction of V costs about half an iteration, and changes slowly, the more so once the bulk is fitted. */
const [CORRECTED_EVERY, LATER_EVERY] = [5, 15];

/** HJB rows in an iteration. With fewer, a step would fit its own rows and not the equation. */
export const rowsFor = (parameters: number): number => Math.max(1600, Math.round(2.2 * parameters));

/** One line of training. It is plain data, so that it can be saved, and copied to try another strategy. */
export interface Attempt {
  network: Network;
  strategy: Strategy;
  damping?: Float64Array;
  readonly moving: MovingPoints;
  corrected?: Float64Array;
  /** The losses of each iteration so far. */
  readonly losses: Array<Record<TermName, number>>;
  /** The iterates since the last measurement. Their mean cancels much of the scatter from drawing fresh rows. */
  recent: Float64Array[];
  /** The errors that were measured on this network, and the best of all. */
  errors: number[];
  best?: { readonly network: Network; readonly error: Measured };
}

export interface Session {
  readonly study: Study;
  readonly schedule: Schedule;
  readonly seed: number;
  readonly threads: Threads;
  /** Called after each iteration. Returning "stop" ends the call early. */
  readonly observe: () => "stop" | undefined;
}

/** Takes an attempt on to iteration `end` by Levenberg-Marquardt on fresh rows, and measures it on the way and there. */
export function advance(
  attempt: Attempt,
  end: number,
  { study, schedule, seed, threads, observe }: Session,
): void {
  if (attempt.losses.length >= end) return;
  const { field, noise } = study.problem;
  const { architecture, parameters } = attempt.network;
  const { moving } = attempt;
  const count = rowsFor(parameters.length);
  const loss = lossFor(field, count);
  const rows = new LinearisedRows({ architecture, layouts: loss.layouts, precision: "f32", threads });
  const [slopes, values] = ([1, 0] as const).map((order) =>
    networkEvaluator(architecture, order, threads, "f32"),
  );
  // It is made at the first measurement, which many attempts end before.
  let residuals: ReturnType<typeof networkResiduals> | undefined;

  function iterationAt(candidate: Float64Array, round: number): Iteration {
    const evaluate: PotentialFunction = (points) => slopes.evaluate(candidate, points);
    const bottom = quantile(values.evaluate(candidate, study.domain.anchors).value, 0.02);
    const heights = (points: Float64Array): Float64Array =>
      values.evaluate(candidate, points).value.map((value) => (value - bottom) / noise);
    return { ...study, evaluate, heights, random: new Random("gauss-newton", seed, round) };
  }

  function termsAt(round: number): Terms {
    const [iteration, phase] = [iterationAt(parameters, round), schedule.at(round)];
    if (!phase.hot) return densityTerms(iteration);
    if (!attempt.corrected || round % (phase.explores ? LATER_EVERY : CORRECTED_EVERY) === 0)
      attempt.corrected = study.evidence.corrected(iteration.heights(study.evidence.comparison.points));
    if (phase.traces) movePoints(moving, iteration, phase, round);
    return equationTerms(iteration, {
      points: collocationPoints(moving, iteration, phase, count),
      moving,
      corrected: attempt.corrected,
      strategy: attempt.strategy,
      residualsOf(terms) {
        rows.load(loss.terms(terms));
        rows.residuals(parameters);
        return (name) => rows.termResiduals(loss.positionOf(name));
      },
    });
  }

  function takeStock(round: number): void {
    const average = parameters.map((_, at) => mean(attempt.recent.map((each) => each[at])));
    // Rows that neither has seen choose between the two.
    rows.load(loss.terms({ ...termsAt(round + 1), escapes: undefined, flux: undefined }));
    const [ofLast, ofAverage] = [parameters, average]
      .map((each) => rows.residuals(each))
      .map((each) => dot(each, each));
    const chosen = ofAverage < ofLast ? average : parameters.slice();
    const spread = moving.even.length > 0 ? moving.even : study.domain.probes;
    residuals ??= networkResiduals(architecture, field, noise, "f32", threads);
    const error = measure(iterationAt(chosen, round), residuals.of(chosen), spread);
    attempt.errors.push(error.overall);
    if (!attempt.best || error.overall < attempt.best.error.overall)
      attempt.best = { network: { architecture, parameters: chosen }, error };
    attempt.recent = [];
  }

  const close = (): void => [slopes, values, residuals].forEach((each) => each?.close());
  closing({ close }, () =>
    closing(levenbergMarquardt(rows), (optimiser) => {
      if (attempt.damping) optimiser.memory.set(attempt.damping);
      attempt.damping = optimiser.memory;
      train({
        optimiser,
        parameters,
        from: attempt.losses.length,
        rounds: end,
        batches: (round) => [loss.terms(termsAt(round))],
        observe(round, losses) {
          attempt.losses.push(loss.byName(losses));
          if (schedule.at(round).explores) {
            attempt.recent.push(parameters.slice());
            if (attempt.recent.length === MEASURED_EVERY || round + 1 === end) takeStock(round);
          }
          return observe();
        },
      });
    }),
  );
}
