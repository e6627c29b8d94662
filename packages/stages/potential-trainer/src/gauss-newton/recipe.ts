import { concatenate, Random } from "@eprnet/kernels";
import { initialNetwork, type Network, parameterCount, widen } from "@eprnet/network";
import { coverageOf } from "@eprnet/potentials";
import { cutShort, type StepTools, warningWithFix } from "@eprnet/stage";
import { evidenceFor } from "../density-rows.ts";
import { architectureFor, type Domain, reachOf } from "../domain.ts";
import { withDriftFeatures } from "../drift-features.ts";
import { type Fit, historyOf, isSnapshotRound, type Problem, resumable } from "../fit.ts";
import type { TrainerParameters } from "../parameters.ts";
import { sizesFor } from "../recipes.ts";
import { advance, type Attempt, rowsFor } from "./attempt.ts";
import { Schedule, USUAL_LENGTH } from "./phases.ts";
import { firstPoints } from "./points/collocation.ts";
import { decide, isHopeless, isLarge, MEASURED_EVERY } from "./stopping.ts";
import { CLOSED, OPEN } from "./strategies.ts";

/** Measured errors scatter, so the second strategy is kept only if its own is below this share of the first's. */
const CLEARLY_LOWER = 0.5;

/** Features make an iteration dearer, so a network with them and more parameters than this takes fewer. */
const COSTLY = 1250;

interface State {
  attempt: Attempt;
  /** The same attempt from where the strategies part, until one of the two is chosen. */
  rival?: Attempt;
  stage: "common" | "rivalry" | "polishing";
  /** The position of the network among the sizes. */
  size: number;
  /** The work done by the end of each iteration of any attempt. */
  readonly work: number[];
  readonly snapshots: Array<{ readonly work: number; readonly network: Network }>;
}

const leastError = ({ best }: Attempt): number => best?.error.overall ?? Infinity;

/** Fits the samples' density, and then the HJB equation, for as long and on as large a network as the measured error calls for. */
export function fitByGaussNewton(
  problem: Problem,
  domain: Domain,
  settings: TrainerParameters,
  tools: StepTools,
): Fit {
  const { seed } = settings;
  const size = problem.field.dimension;
  const random = new Random("potential-trainer", seed);
  const study = {
    problem,
    domain,
    evidence: evidenceFor(problem, random),
    reach: reachOf(domain, random),
  };

  const sizes = sizesFor(settings, size);
  const plain = architectureFor(problem, domain, sizes[0]);
  const network = initialNetwork(
    settings.driftFeatures ? withDriftFeatures(plain, problem) : plain,
    random,
    1.5,
  );
  const count = parameterCount({ ...network.architecture, hidden: sizes[1] ?? sizes[0] });
  const share = network.architecture.features ? Math.min(1, (COSTLY / count) ** 2) : 1;
  const iterations = Math.max(
    Math.min(settings.iterations, USUAL_LENGTH),
    Math.round(share * settings.iterations),
  );
  const schedule = new Schedule(iterations);
  const [state, save] = resumable<State>(tools, {
    attempt: {
      network,
      strategy: CLOSED,
      moving: firstPoints(domain, random),
      losses: [],
      recent: [],
      errors: [],
    },
    stage: "common",
    size: 0,
    work: [],
    snapshots: [],
  });

  function run(attempt: Attempt, end: number, isDone: () => boolean): void {
    if (isDone()) return;
    const observe = (): "stop" | undefined => {
      const { architecture, parameters } = attempt.network;
      const work = (state.work.at(-1) ?? 0) + rowsFor(parameters.length) * parameters.length;
      if (isSnapshotRound(state.work.length, iterations, settings.snapshots))
        state.snapshots.push({ work, network: { architecture, parameters: parameters.slice() } });
      const done = state.work.push(work);
      const error = attempt.best ? `, error ${attempt.best.error.steady.toPrecision(2)} D` : "";
      tools.progress(
        done / iterations,
        `iteration ${done}, ${schedule.at(attempt.losses.length - 1).name}${error}`,
      );
      save(state);
      return isDone() ? "stop" : undefined;
    };
    const last = attempt.losses.length + iterations - state.work.length;
    advance(attempt, Math.min(end, last), { study, schedule, seed, threads: tools.threads, observe });
  }
  const isSolved = (attempt: Attempt) => (): boolean => leastError(attempt) < domain.policy.negligible;
  const isLost = ({ best }: Attempt): boolean => isHopeless(best?.error.steady ?? 0);
  function grow(): void {
    const wider = widen(state.attempt.network, sizes[++state.size], new Random("widening", seed));
    Object.assign(state.attempt, { network: wider, recent: [], errors: [] });
  }

  const [parting, choice] = [schedule.endOf("sharpening"), schedule.endOf("tails")];
  if (state.stage === "common") {
    run(state.attempt, parting, () => false);
    Object.assign(state, { stage: "rivalry", rival: { ...structuredClone(state.attempt), strategy: OPEN } });
  }
  if (state.stage === "rivalry") {
    const { attempt, rival } = state;
    run(attempt, choice, isSolved(attempt));
    // The two differ only where tracers escape, and the winner needs as many iterations again.
    const differs = attempt.losses.slice(schedule.endOf("widening")).some(({ escapes }) => escapes > 0);
    // Only in few variables has the second saved a run that the first had lost.
    const mayHelp = isLarge(leastError(attempt)) && (domain.policy.fillsVolume || !isLost(attempt));
    if (differs && mayHelp && iterations >= choice + 2 * (choice - parting))
      run(rival!, choice, isSolved(rival!));
    const winner = leastError(rival!) < CLEARLY_LOWER * leastError(attempt) ? rival : attempt;
    Object.assign(state, { stage: "polishing", attempt: winner, rival: undefined });
    if (
      sizes.length > 1 &&
      state.work.length < iterations &&
      !isSolved(state.attempt)() &&
      !isLost(state.attempt)
    )
      grow();
  }
  const { attempt } = state;
  const decision = (): ReturnType<typeof decide> =>
    isSolved(attempt)() || isLost(attempt)
      ? "stop"
      : attempt.errors.length === 0
        ? "go on"
        : decide(attempt.errors, iterations, state.size + 1 < sizes.length);
  while (state.work.length < iterations && decision() !== "stop") {
    if (decision() === "grow") grow();
    run(attempt, Infinity, () => decision() !== "go on");
  }

  if (decision() !== "stop")
    tools.warn(cutShort(`The error was still falling after its ${iterations} iterations.`));
  if (
    attempt.strategy.push > 0 &&
    attempt.losses.slice(-MEASURED_EVERY).every(({ escapes }) => escapes > 0)
  ) {
    tools.warn(
      warningWithFix(
        "tails",
        "The potential may be too flat far from its wells: it needs probability to flow in from beyond the samples.",
        "Give the enhancer a higher `factor`, or raise the trainer's `iterations`.",
      ),
    );
  }
  const { even } = attempt.moving;
  const best = attempt.best?.network ?? attempt.network;
  const { hidden } = attempt.network.architecture;
  return {
    // Snapshots are stored as networks of the last size.
    network: settings.snapshots > 0 ? widen(best, hidden, new Random()) : best,
    method: "the samples' density and HJB with Gauss-Newton",
    history: historyOf("iteration", ["HJB", "density", "walls"], attempt.losses),
    coverage: coverageOf(concatenate([domain.probes.subarray(even.length), even]), size),
    snapshots: state.snapshots.map(({ work, network: earlier }) => ({
      fraction: work / state.work.at(-1)!,
      network: earlier,
    })),
  };
}
