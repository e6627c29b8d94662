import { concatenate, mean, quantile, Random } from "@eprnet/kernels";
import { initialNetwork } from "@eprnet/network";
import { coverageOf } from "@eprnet/potentials";
import type { StepTools } from "@eprnet/stage";
import { type Fit, historyOf, type Problem, resumable } from "../fit.ts";
import { architectureFor, type Ground } from "../ground.ts";
import { GuidedBatches } from "../guided/batches.ts";
import { isFlat, missesEquation, missesSamples } from "../guided/lost.ts";
import { Sketch } from "../guided/sketch.ts";
import type { TrainerParameters } from "../parameters.ts";
import { Batches, ESCAPES, firstSwarm } from "./batches.ts";
import { complete, FIRST_WIDTHS, iterate, type State } from "./iterate.ts";
import { AVERAGED, GUIDED_WIDENING, LEAST_GUIDED, SETTLED, WIDENING } from "./schedule.ts";

/**
 * Levenberg-Marquardt on fresh HJB, EPR, wall and flux rows, with a network that grows if the problem is hard.
 * Where those find no way in, it starts again with the samples' density as a guide.
 */
export function fitByGaussNewton(
  problem: Problem,
  ground: Ground,
  settings: TrainerParameters,
  tools: StepTools,
): Fit {
  const random = new Random("potential-trainer", settings.seed);
  const architecture = architectureFor(problem, ground, settings.hidden ?? FIRST_WIDTHS);
  const network = initialNetwork(architecture, random, 1.5);
  const [state, save] = resumable<State>(tools, {
    network: { architecture, parameters: network.parameters.slice() },
    finished: false,
    swarm: firstSwarm(ground, random),
    losses: [],
    work: [],
    recent: [],
    snapshots: [],
  });
  const run = { state, settings, tools, save };

  let drawn: Sketch | undefined;
  const sketch = (): Sketch => (drawn ??= new Sketch(problem, ground, new Random("sketch", settings.seed)));

  if (state.guidedFrom === undefined) {
    const batches = new Batches(problem, ground, state.swarm, random);
    const isLostAt = (round: number): boolean => {
      if (state.finished || state.losses.length > round || settings.iterations < round + LEAST_GUIDED)
        return false;
      iterate(run, batches, round);
      const latest = state.losses.slice(-AVERAGED).map(([hjb]) => hjb);
      const attempt = { problem, architecture, iterates: state.recent, loss: quantile(latest, 0.5) };
      if (state.finished) return false;
      return (
        missesEquation(attempt, ground) ||
        (round === SETTLED ? isFlat(attempt) : missesSamples(attempt, sketch))
      );
    };
    const guidedFrom = [SETTLED, WIDENING].find(isLostAt);
    if (guidedFrom === undefined) complete(run, batches, WIDENING);
    else Object.assign(state, { guidedFrom, network, memory: undefined, recent: [], best: undefined });
  }
  const guided = state.guidedFrom !== undefined;
  if (guided) {
    complete(run, new GuidedBatches(problem, ground, sketch()), state.guidedFrom! + GUIDED_WIDENING);
  } else if (mean(state.losses.slice(-AVERAGED).map((losses) => Number(losses[ESCAPES] > 0))) > 0.9) {
    tools.warn({
      code: "tails",
      message:
        "The potential may be too flat in its tails: it needs probability to flow in from beyond the samples. Give the enhancer a higher `factor`, or raise the trainer's `iterations`.",
    });
  }
  const frontier = guided ? new Float64Array() : state.swarm.frontier;
  return {
    network: state.network,
    method: guided
      ? "HJB with Gauss-Newton, guided by the samples' density"
      : "enhanced EPR with Gauss-Newton",
    history: historyOf(
      "iteration",
      ["HJB", guided ? "density" : "EPR", "walls"],
      state.losses.slice(state.guidedFrom),
    ),
    coverage: coverageOf(
      concatenate([ground.probes.subarray(frontier.length), frontier]),
      problem.field.dimension,
    ),
    snapshots: state.snapshots.map(({ round, network: earlier }) => ({
      fraction: state.work[round] / state.work.at(-1)!,
      network: earlier,
    })),
  };
}
