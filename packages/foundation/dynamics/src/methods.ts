import { closing, oneThread, Random, thinRows } from "@eprnet/kernels";
import { ControlledEnsemble, singularitiesOf } from "./control/index.ts";
import { callsIn, termsIn } from "./derivatives.ts";
import { type Ensemble, type EnsembleOptions, survivors } from "./ensemble.ts";
import { equationsOf } from "./equations.ts";
import { FixedStepEnsemble } from "./fixed-step-ensemble.ts";
import type { Model } from "./model.ts";
import { relax } from "./run-length.ts";
import type { Scheme } from "./explicit-step.ts";

/** A fixed-step scheme, or linearly implicit steps whose length each trajectory controls, at about ten times the cost. */
export type Method = Scheme | "controlled";

const PILOTS = 256;
const PILOT_STEPS = 16_000;

export const openEnsemble = (method: Method, options: EnsembleOptions): Ensemble =>
  method === "controlled"
    ? new ControlledEnsemble(options)
    : new FixedStepEnsemble({ ...options, scheme: method });

/** About the nanoseconds of one fixed step of one trajectory. It is a count of operations and no timing, so results can be repeated. */
export function fixedStepCost(model: Model): number {
  const equations = equationsOf(model);
  return 0.025 * termsIn(equations.drift) + 12 * callsIn(equations) + 2 * model.variables.length;
}

/** The steps of one trajectory that about some seconds of one core pay for, by such a count. */
export const stepsWithin = (model: Model, method: Method, seconds: number): number =>
  (1e9 * seconds) /
  (method === "controlled"
    ? 4 * termsIn(equationsOf(model).drift) + 100 * model.variables.length
    : fixedStepCost(model));

/** The same as a limit. Fixed steps are cheap enough to need none. */
export const affordableSteps = (model: Model, method: Method, seconds: number): number =>
  method === "controlled" ? stepsWithin(model, method, seconds) : Infinity;

/** Whether the formulas have poles or edges, which a fixed step could jump over. */
export function hasHazards(model: Model): boolean {
  const { poles, edges } = singularitiesOf(model);
  return poles.length + edges.length > 0;
}

/**
 * Step control where the formulas have poles or edges, or where a pilot with fixed steps blows up or is too stiff to
 * settle. So too if its step is below `shortestStep`, since a slow variable that has not begun to move looks settled.
 */
export function chooseMethod(
  model: Model,
  start: Float64Array,
  shortestStep = 0,
  threads = oneThread,
): Method {
  if (hasHazards(model)) return "controlled";
  const size = model.variables.length;
  const options = {
    model,
    start: thinRows(start, size, PILOTS),
    random: new Random("pilot"),
    threads,
  };
  return closing(openEnsemble("heun", options), (pilot) => {
    const timeStep = pilot.settle(model.noise);
    if (timeStep < shortestStep) return "controlled";
    const { steady } = relax(pilot, (steps) => pilot.advance(steps, timeStep, model.noise), PILOT_STEPS);
    return steady && survivors(pilot.states(), size).length >= 0.99 * pilot.count ? "heun" : "controlled";
  });
}
