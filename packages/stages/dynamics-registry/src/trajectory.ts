import { equationsOf, type Model, rateProbeOf, simulate, wallsOf } from "@eprnet/dynamics";
import { concatenate, oneThread, quantile, Random } from "@eprnet/kernels";
import { solveOde } from "@eprnet/ode";
import { badInput, StepFailed, type Warning } from "@eprnet/stage";
import type { NamedColumn } from "@eprnet/tables";
import type { ModelChoice } from "./choice.ts";
import { outputColumns } from "./columns.ts";
import { complete } from "./complete/complete.ts";
import { type Draft, listed, modelOf, noted, warned } from "@eprnet/importers";
import { readDraft, standingAlone } from "./load.ts";
import { odeSystem } from "./ode-system.ts";
import { holdProtocol } from "./protocol/hold.ts";
import { solveProtocol } from "./protocol/solve.ts";
import { timedSystem } from "./protocol/system.ts";

export interface TrajectoryRequest {
  /** A noise of 0 solves the ODE. */
  readonly choice: ModelChoice;
  /** Evenly spaced from 0, where there is noise. */
  readonly times: Float64Array;
  /** The variables when absent. */
  readonly columns?: readonly string[];
  readonly seed?: number;
}

export interface Trajectory {
  readonly columns: readonly NamedColumn[];
  readonly notes: readonly string[];
  readonly warnings: readonly Warning[];
}

const MOST_NOISY_STEPS = 1e9;

function sampled(model: Model, start: Float64Array, times: Float64Array, seed: number): Float64Array {
  const outside = model.variables.find(
    (variable, axis) => start[axis] < wallsOf(variable)[0] || start[axis] > wallsOf(variable)[1],
  );
  if (outside)
    throw badInput(`"${outside.name}" starts beyond one of its walls. Give it another value with --initial.`);
  const plan = { model, noise: model.noise, scheme: "heun", threads: oneThread } as const;
  const settled = simulate({
    ...plan,
    start,
    random: new Random("step"),
    duration: Number.MIN_VALUE,
    snapshots: 1,
  });
  // The sampler's step suits most of the steady state, but the start or a brief spike may be stiffer.
  const path = [start];
  solveOde({
    ...odeSystem(equationsOf(model)),
    start,
    times: times.slice(-1),
    relativeTolerance: 1e-5,
    maxSteps: 2000,
    onStep: (_, state) => void path.push(state.slice()),
  });
  const longest = Math.min(
    settled.simulation!.timeStep / 2,
    0.3 / quantile(rateProbeOf(model)(concatenate(path)), 1) || Infinity,
  );
  const interval = times[1];
  const timeStep = interval / Math.ceil(interval / longest);
  if (times.at(-1)! / timeStep > MOST_NOISY_STEPS)
    throw badInput(
      `With noise, this time needs over ${MOST_NOISY_STEPS} steps of ${timeStep.toPrecision(2)}. Ask for a shorter one.`,
    );
  const { points } = simulate({
    ...plan,
    start,
    random: new Random("trajectory", seed),
    timeStep,
    duration: interval,
    interval,
    snapshots: times.length - 1,
  });
  if (points.length === 0)
    throw new StepFailed({
      message: "The trajectory blew up. Lower the noise, or add walls where the rates end.",
    });
  const states = new Float64Array(start.length + points.length);
  states.set(start);
  states.set(points, start.length);
  return states;
}

/** A trajectory may start at 0, so it runs in the model's own units, where a wall keeps a logarithmic variable positive. */
const withFloors = (model: Model): Model => ({
  ...model,
  variables: model.variables.map((variable) => {
    const { scale, range, walls } = variable;
    if (scale !== "log" || walls === "both" || walls === "lower") return variable;
    return { ...variable, range: [0, range[1]], walls: walls === "upper" ? "both" : "lower" };
  }),
});

function withStart(draft: Draft): Draft {
  const unset = draft.variables.filter(({ initial }) => initial === undefined).map(({ name }) => name);
  if (unset.length === 0) return draft;
  const variables = draft.variables.map((variable) => ({
    ...variable,
    initial: variable.initial ?? (variable.range ? (variable.range[0] + variable.range[1]) / 2 : 0),
  }));
  const where = draft.variables.every(({ range }) => range) ? "in the middle of their ranges" : "at 0";
  return noted(
    { ...draft, variables },
    `With no starting value, these start ${where}: ${listed(unset)}. --initial gives one.`,
  );
}

/** One trajectory of a model. Without noise, an imported model is solved just as its file has it. */
export function trajectory({ choice, times, columns, seed = 0 }: TrajectoryRequest): Trajectory {
  const quiet = choice.noise === 0;
  const read = standingAlone(() => readDraft(choice));
  const held =
    quiet && choice.atTime === undefined ? undefined : holdProtocol(read, choice.model, choice.atTime);
  if (held?.changes && choice.atTime === undefined)
    throw badInput(
      "With noise, a protocol is not run. Give --noise 0 to run it, or --at-time T to hold the inputs as they are at T.",
      { file: choice.model },
    );
  const begun = withStart(quiet ? (held?.draft ?? read) : complete(held!.draft, choice, "trajectory").draft);
  const system = quiet ? timedSystem(begun) : undefined;
  let draft = system?.draft ?? begun;
  const outputs = outputColumns(draft, columns, begun.variables.length);
  const start = Float64Array.from(draft.variables, ({ initial }) => initial!);
  const model = modelOf(draft);
  const states = system ? solveProtocol(system, times) : sampled(withFloors(model), start, times, seed);

  const crossing = model.variables.filter((variable, axis) => {
    const [[low, high], slack] = [wallsOf(variable), 1e-8 * (variable.range[1] - variable.range[0])];
    return times.some(
      (_, row) =>
        states[row * start.length + axis] < low - slack || states[row * start.length + axis] > high + slack,
    );
  });
  if (crossing.length > 0) {
    const names = listed(crossing.map(({ name }) => name));
    draft = warned(
      draft,
      "beyond-wall",
      `Without noise walls do not reflect, and this solution passes those of ${names}.`,
    );
  }
  return { columns: outputs(states), notes: draft.notes ?? [], warnings: draft.warnings ?? [] };
}
