import {
  boundsOf,
  type Formulas,
  norm,
  quantile,
  Random,
  rowsOf,
  rowsWhere,
  takeRows,
  thinRows,
} from "@eprnet/kernels";
import { compileSparseJacobian } from "./derivatives.ts";
import { type Ensemble, survivors } from "./ensemble.ts";
import { equationsOf } from "./equations.ts";
import { fieldOf } from "./field.ts";
import { whiten } from "./metric.ts";
import type { Model } from "./model.ts";
import type { Scheme } from "./explicit-step.ts";

const PROBES = 256;
const POWERS = 12;
/** Of steps before a time step is chosen. There are more while the narrowest variable still widens. */
const [ROUNDS, MOST_ROUNDS] = [8, 32];

/** The step times the fastest rate. Either value keeps the bias of a linear system's variance near 1%. */
const ACCURACY = { euler: 0.02, heun: 0.2 };

/** ‖Jᵏv‖^(1/k) after k further products, which tends to the spectral radius for complex eigenvalues too. */
function spectralRadius(entries: Float64Array, places: Int32Array, start: Float64Array): number {
  const [vector, image] = [start.slice(), new Float64Array(start.length)];
  const [rows, columns] = [places.slice(), places.slice()];
  for (let at = 0; at < places.length; at++) {
    rows[at] /= start.length;
    columns[at] %= start.length;
  }
  let logGrowth = 0;
  for (let power = 0; power < 2 * POWERS; power++) {
    for (let at = 0; at < rows.length; at++) image[rows[at]] += entries[at] * vector[columns[at]];
    const quick = norm(image);
    // The squares of a very fast or very slow drift may leave the range of numbers.
    const length = quick > 0 && quick < Infinity ? quick : Math.hypot(...image);
    if (length === 0) return 0;
    if (power >= POWERS) logGrowth += Math.log(length);
    for (let row = 0; row < image.length; row++) {
      vector[row] = image[row] / length;
      image[row] = 0;
    }
  }
  return Math.exp(logGrowth / POWERS);
}

/** Gives the drift's fastest rate at some of the surviving states. */
export type RateProbe = (states: Float64Array) => Float64Array;

/** The entries of a Jacobian at one point that may differ from 0, with their positions i·d + j. */
type Entries = (point: Float64Array) => readonly [values: Float64Array, places: Int32Array];

function probeOf({ variables }: Pick<Model, "variables">, entriesAt: Entries): RateProbe {
  const size = variables.length;
  const random = new Random("rates");
  const start = Float64Array.from(variables, ({ range: [low, high] }) => random.normal() * (high - low));
  return (states) =>
    Float64Array.from(rowsOf(someSurvivors(states, size), size), (point) =>
      spectralRadius(...entriesAt(point), start),
    );
}

const someSurvivors = (states: Float64Array, size: number): Float64Array =>
  thinRows(takeRows(states, size, survivors(states, size)), size, PROBES);

export function rateProbeOf(model: Model): RateProbe {
  const { places, evaluate } = compileSparseJacobian(equationsOf(model));
  return probeOf(model, (point) => [evaluate(point), places]);
}

/** The same for a Jacobian with every entry given. */
export const rateProbe = (model: Pick<Model, "variables">, jacobian: Formulas): RateProbe =>
  probeOf(model, (point) => {
    const matrix = jacobian(point);
    const places = rowsWhere(matrix.length, (at) => matrix[at] !== 0);
    return [takeRows(matrix, 1, places), places];
  });

/**
 * Brings an ensemble down from its start, where the drift may be far stiffer than in the steady state,
 * with steps that grow as it relaxes. Returns a step that suits where it has arrived.
 */
export function settleFixed(ensemble: Ensemble, scheme: Scheme, noise: number, rates: RateProbe): number {
  const { model } = ensemble;
  const size = model.variables.length;
  function survey(): { width: number; stepFor: (accuracy: number, share: number) => number } {
    const states = ensemble.states();
    const fastest = rates(states);
    // Where nothing holds them, they would spread without end.
    const held = quantile(fastest, 1) > 0 ? survivors(states, size) : new Int32Array();
    const { low, high } = boundsOf(takeRows(states, size, held), size);
    // A range that is narrower than the trajectories' spread says nothing, as for a gene that is off without noise.
    const width = Math.min(
      ...model.variables.map(({ range: [from, to] }, axis) => Math.max(to - from, high[axis] - low[axis])),
    );
    // Where the drift is flat, the noise must still take many steps to cross the range.
    const longest = model.diffusion ? Infinity : (0.05 * width) ** 2 / (2 * noise);
    return {
      width,
      stepFor(accuracy, share) {
        const step = Math.min(longest, accuracy / quantile(fastest, share));
        return step > 0 && step < Infinity ? step : 1;
      },
    };
  }
  let latest = survey();
  for (let round = 0, isWidening = false; round < (isWidening ? MOST_ROUNDS : ROUNDS); round++) {
    ensemble.advance(25 << Math.min(round, 4), latest.stepFor(0.2, 1), noise);
    const before = latest.width;
    latest = survey();
    isWidening = latest.width > 1.3 * before;
  }
  return latest.stepFor(ACCURACY[scheme], 0.95);
}

/** The share of the steady state's width by which Heun's scheme may shift an orbit, and the most that its step is divided for that. */
const [ORBIT_SHIFT, MOST_REFINEMENT] = [0.03, 4];

/**
 * By how much to divide Heun's step at some steady states. Its drift is wrong by about (hλ)²/6 of itself, which
 * is nothing in a well, but moves a fast orbit by much of its width √(D/λ) when the noise is low.
 */
export function refinementFor(model: Model, states: Float64Array, timeStep: number, noise: number): number {
  const size = model.variables.length;
  const points = someSurvivors(states, size);
  const field = fieldOf(equationsOf(model));
  // Where a direction has no noise, nothing hides a shift along it.
  if (field.singular) return MOST_REFINEMENT;
  const { force, metric } = field.at(points, noise);
  const speeds = rowsOf(whiten(force, size, metric), size).map((row) => Math.max(...row.map(Math.abs)));
  const rate = quantile(rateProbeOf(model)(points), 0.5);
  const shift =
    (((timeStep * rate) ** 2 / 6) * quantile(Float64Array.from(speeds), 0.5)) / Math.sqrt(noise * rate);
  return Math.min(MOST_REFINEMENT, Math.ceil(Math.sqrt(shift / ORBIT_SHIFT)) || 1);
}
