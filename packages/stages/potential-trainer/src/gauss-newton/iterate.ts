import { closing, dot, mean, Random } from "@eprnet/kernels";
import {
  levenbergMarquardt,
  LinearisedRows,
  type Network,
  networkEvaluator,
  type Term,
  train,
  widen,
} from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import type { StepTools } from "@eprnet/stage";
import { isSnapshotRound } from "../fit.ts";
import type { TrainerParameters } from "../parameters.ts";
import type { Swarm } from "./batches.ts";
import type { RowSource } from "./row-source.ts";
import { AVERAGED, hasStalled, isFinished, SETTLED } from "./schedule.ts";

export const FIRST_WIDTHS = [16, 16, 16];
export const LAST_WIDTHS = [20, 20, 20] as const;

/** HJB rows in an iteration. With fewer, a step would fit its own rows and not the equation. */
const rowsFor = (parameters: number): number => Math.max(1600, Math.round(2.2 * parameters));

export interface State {
  network: Network;
  memory?: Float64Array;
  finished: boolean;
  /** The iteration at which the equations alone were given up, and guided rows began on a new network. */
  guidedFrom?: number;
  readonly swarm: Swarm;
  /** Each iteration's losses, and the work done by its end. */
  readonly losses: number[][];
  readonly work: number[];
  recent: Float64Array[];
  best?: { readonly parameters: Float64Array; readonly loss: number };
  readonly snapshots: Array<{ readonly round: number; readonly network: Network }>;
}

interface Run {
  readonly state: State;
  readonly settings: TrainerParameters;
  readonly tools: StepTools;
  readonly save: (state: State) => void;
}

/** Iterates on one architecture until `end`. When it is the last, it leaves the best parameters in the network. */
export function iterate({ state, settings, tools, save }: Run, batches: RowSource, end: number): void {
  if (state.losses.length >= end && !state.finished) return;
  const { architecture, parameters } = state.network;
  const { iterations, seed } = settings;
  const count = rowsFor(parameters.length);
  const first = state.guidedFrom ?? 0;
  const rows = new LinearisedRows({
    architecture,
    layouts: batches.layouts(count),
    precision: "f32",
    threads: tools.threads,
  });
  const evaluator = networkEvaluator(architecture, 1, tools.threads, "f32");
  const evaluate: PotentialFunction = (points) => evaluator.evaluate(parameters, points);
  const draw = (round: number): Term[] =>
    batches.draw({
      round: round - first,
      count,
      evaluate,
      rows,
      parameters,
      random: new Random("gauss-newton", seed, round),
    });
  let before = parameters.slice();

  function observe(round: number, losses: readonly number[], memory: Float64Array): "stop" | undefined {
    state.losses.push([...losses]);
    state.work.push((state.work.at(-1) ?? 0) + count * parameters.length);
    state.recent = [...state.recent.slice(1 - AVERAGED), parameters.slice()];
    if (round - first >= SETTLED && losses[0] < (state.best?.loss ?? Infinity))
      state.best = { parameters: before, loss: losses[0] };
    before = parameters.slice();
    if (isSnapshotRound(round, iterations, settings.snapshots))
      state.snapshots.push({ round, network: { architecture, parameters: before } });
    const residuals = state.losses.slice(first).map(([hjb]) => hjb);
    // A false tail has a small residual too, so no run ends early while tracers still escape.
    const sealed = round - state.swarm.lastEscape >= AVERAGED;
    state.finished =
      round + 1 >= iterations ||
      (sealed && isFinished(residuals, architecture.centre.length)) ||
      (first > 0 && hasStalled(residuals));
    tools.progress(
      (round + 1) / iterations,
      `iteration ${round + 1}, residual ${Math.sqrt(losses[0]).toPrecision(2)}`,
    );
    save({ ...state, memory });
    return state.finished ? "stop" : undefined;
  }

  /** The last iterate, the mean of the last few or the best so far, whichever does best on rows that none has seen. */
  function choose(): Float64Array {
    const average = parameters.map((_, at) => mean(state.recent.map((each) => each[at])));
    const candidates = [parameters.slice(), average, state.best?.parameters ?? average];
    // EPR rows are too noisy to judge by; the sketch's rows must count, or a flatter V would win.
    rows.load(
      draw(state.losses.length).map((term, index) =>
        index === 1 && first === 0 ? { ...term, strength: 0 } : term,
      ),
    );
    const losses = candidates
      .map((candidate) => rows.residuals(candidate))
      .map((residuals) => dot(residuals, residuals));
    return candidates[Math.max(0, losses.indexOf(Math.min(...losses)))];
  }

  closing(evaluator, () =>
    closing(levenbergMarquardt(rows), (optimiser) => {
      if (state.memory) optimiser.memory.set(state.memory);
      const from = state.finished ? end : state.losses.length;
      train({
        optimiser,
        parameters,
        from,
        rounds: end,
        batches: (round) => [draw(round)],
        observe: (round, losses) => observe(round, losses, optimiser.memory),
      });
      state.memory = optimiser.memory;
      if (state.finished) parameters.set(choose());
    }),
  );
}

/** Iterates to the end, on a network that is widened at the given iteration if it has not converged by then. */
export function complete(run: Run, batches: RowSource, widening: number): void {
  const { state, settings } = run;
  const narrow = !settings.hidden && state.network.architecture.hidden[0] === FIRST_WIDTHS[0];
  if (narrow && settings.iterations > widening) {
    iterate(run, batches, widening);
    if (state.finished) return;
    const network = widen(state.network, LAST_WIDTHS, new Random("widening", settings.seed));
    Object.assign(state, { network, recent: [], best: undefined });
  }
  iterate(run, batches, settings.iterations);
}
