import { closing, oneThread, Random, thinRows } from "@eprnet/kernels";
import { ControlledEnsemble, singularitiesOf } from "./control/index.ts";
import { plainProgramOf } from "./control/advance-kernel.ts";
import { type Ensemble, type EnsembleOptions, survivors } from "./ensemble.ts";
import { FixedStepEnsemble } from "./fixed-step-ensemble.ts";
import type { Model } from "./model.ts";
import { relax } from "./run-length.ts";
import { BLOCK, normalCount, programsOf, type Scheme } from "./explicit-step.ts";

/** A fixed-step scheme, or linearly implicit steps whose length each trajectory controls, at about ten times the cost. */
export type Method = Scheme | "controlled";

const PILOTS = 256;
const PILOT_STEPS = 16_000;

export const openEnsemble = (method: Method, options: EnsembleOptions): Ensemble =>
  method === "controlled"
    ? new ControlledEnsemble(options)
    : new FixedStepEnsemble({ ...options, scheme: method });

/** Functions that are polynomials in the kernel, and those that leave it for JavaScript, one lane at a time. */
const nanosecondsOf = (op: string): number =>
  /^(exp|log|tanh)$/.test(op) ? 1.5 : /pow|sin|cos|tan/.test(op) ? 25 : 0.13;

/** About the nanoseconds of one step of one trajectory. It is a count of operations and no timing, so results can be repeated. */
export function stepCost(model: Model, method: Method): number {
  const { heun, carried } = programsOf(model);
  const programs = method === "controlled" ? [plainProgramOf(model).program] : [heun, carried];
  return programs
    .flatMap(({ instructions }) => instructions)
    .reduce((total, { op }) => total + nanosecondsOf(op), normalCount(model) / BLOCK);
}

/** The steps of one trajectory that about some seconds of one core pay for, by such a count. */
export const stepsWithin = (model: Model, method: Method, seconds: number): number =>
  (1e9 * seconds) / stepCost(model, method);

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
