import { gradientOf } from "@eprnet/expressions";
import { compileFormulas, concatenate, type Random, range, takeRows } from "@eprnet/kernels";
import { uniformStates } from "../ensemble.ts";
import { equationsOf, ModelError } from "../equations.ts";
import type { Model } from "../model.ts";
import { dot } from "@eprnet/expressions/algebra";
import { type Pole, singularitiesOf } from "./singularities.ts";
import { definedTest, type Test } from "./sides.ts";

/** One state in this many starts beyond the poles whose proper side is uncertain. */
const FAR_SIDE = 25;
const [ROUNDS, SWEEPS] = [50, 32];
/** The shares of the way to a pole at which the drift is asked whether it leads there. */
const WAYPOINTS = [0, 0.25, 0.5, 0.75, 0.9, 0.99, 0.9999];

/** For each pole, tests that somewhere on the straight way there the drift turns away from it. */
function escapeTests(model: Model, poles: readonly Pole[]): Test[] {
  const { variables, drift } = equationsOf(model);
  const size = variables.length;
  const widths = model.variables.map(({ range: [low, high] }) => high - low);
  return poles.map(({ divisor: pole }) => {
    const gradient = gradientOf(pole, variables);
    const evaluate = compileFormulas([...gradient, pole, dot(gradient, drift)], variables);
    return (states) => {
      const start = evaluate(states);
      const passed = new Uint8Array(states.length / size);
      const way = new Float64Array(states.length);
      passed.forEach((_, row) => {
        const at = row * (size + 2);
        const steepness = widths.reduce((total, width, axis) => total + (width * start[at + axis]) ** 2, 0);
        widths.forEach(
          (width, axis) =>
            (way[row * size + axis] = (-start[at + size] * start[at + axis] * width ** 2) / steepness),
        );
      });
      for (const share of WAYPOINTS) {
        const there = evaluate(states.map((x, at) => x + share * way[at]));
        passed.forEach(
          (_, row) =>
            (passed[row] |= Number(
              !(start[row * (size + 2) + size] * there[row * (size + 2) + size + 1] < 0),
            )),
        );
      }
      return passed;
    };
  });
}

function passing(tests: readonly Test[], states: Float64Array, size: number): Int32Array {
  const results = tests.map((test) => test(states));
  return range(states.length / size).filter((row) => results.every((passed) => passed[row]));
}

/** Up to `count` uniform states that pass the tests. */
function drawPassing(model: Model, tests: readonly Test[], count: number, random: Random): Float64Array {
  const size = model.variables.length;
  const parts: Float64Array[] = [];
  for (let round = 0, missing = count; round < ROUNDS && missing > 0; round++) {
    const drawn = uniformStates(model, round === 0 ? count : Math.max(count, 256), random);
    const rows = passing(tests, drawn, size).subarray(0, missing);
    parts.push(takeRows(drawn, size, rows));
    missing -= rows.length;
  }
  return concatenate(parts);
}

/** For a valid part that is too small to hit by chance: copies of what there is spread through it by random moves. */
function spreadFrom(
  model: Model,
  tests: readonly Test[],
  drawn: Float64Array,
  count: number,
  random: Random,
): Float64Array {
  const size = model.variables.length;
  const initial = Float64Array.from(model.variables, (variable) => variable.initial ?? NaN);
  const seeds = concatenate([drawn, takeRows(initial, size, passing(tests, initial, size))]);
  if (seeds.length === 0) {
    throw new ModelError(
      "No state was found in the ranges at which the drift has a value and keeps clear of its poles. " +
        'Narrow the ranges, or give each variable an "initial" value that is valid.',
      ["variables"],
    );
  }
  const states = new Float64Array(count * size).map((_, at) => seeds[at % seeds.length]);
  const reaches = model.variables.map(({ range: [low, high] }) => high - low);
  for (let move = 0; move < SWEEPS * size; move++) {
    const axis = move % size;
    const [low, high] = model.variables[axis].range;
    const trial = states.map((x, at) =>
      at % size === axis ? x + reaches[axis] * (2 * random.uniform() - 1) : x,
    );
    const moved = passing(tests, trial, size).filter(
      (row) => trial[row * size + axis] >= low && trial[row * size + axis] <= high,
    );
    for (const row of moved) states[row * size + axis] = trial[row * size + axis];
    reaches[axis] *= moved.length > 0.3 * count ? 2 : 0.25;
  }
  return states;
}

/**
 * Points drawn uniformly from the part of the ranges where the formulas have values, on the proper side of
 * every pole and not bound for one. For a model with no singularity these are `uniformStates`.
 *
 * Where the model does not say which side of a pole it means, a few start on the unlikely one, so that an
 * attractor there shows. No trajectory crosses, so their share is a convention: `poleWarning` says so.
 */
export function validStates(model: Model, count: number, random: Random): Float64Array {
  const size = model.variables.length;
  const { poles } = singularitiesOf(model);
  const [proper, escapes] = [definedTest(equationsOf(model), poles), escapeTests(model, poles)];
  const drawn = drawPassing(model, [proper, ...escapes], count, random);
  const states =
    drawn.length === count * size ? drawn : spreadFrom(model, [proper, ...escapes], drawn, count, random);
  if (poles.every(({ certain }) => certain)) return states;

  const allowed = definedTest(
    equationsOf(model),
    poles.filter(({ certain }) => certain),
  );
  const improper: Test = (points) => proper(points).map((passed) => 1 - passed);
  const far = drawPassing(model, [allowed, improper, ...escapes], Math.floor(count / FAR_SIDE), random);
  for (let at = 0; at < far.length; at += size)
    states.set(far.subarray(at, at + size), FAR_SIDE * (at + size) - size);
  return states;
}
