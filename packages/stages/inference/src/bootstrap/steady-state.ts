// What one long simulation says of a model. The same is asked of each replicate, and only the differences are used.
import { logPassageTime, logStationary } from "@eprnet/attractors";
import {
  equationsOf,
  fieldOf,
  type Interval,
  type Model,
  openEnsemble,
  type View,
  whiten,
} from "@eprnet/dynamics";
import { closing, dot, nearestNodes, type Random, type Threads } from "@eprnet/kernels";
import type { Cores } from "../cores.ts";

export interface Survey {
  readonly view: View;
  readonly cores: Cores;
  /** A grid over the view, with its ends. */
  readonly box: readonly Interval[];
  readonly side: number;
  readonly start: Float64Array;
  readonly snapshots: number;
  /** The time between them. */
  readonly pause: number;
  readonly threads: Threads;
}

export interface SteadyState {
  /** The probability of each node of the grid, and the samples behind it. */
  readonly masses: Float64Array;
  readonly counts: Float64Array;
  /** Whether every well was left. If not, the wells' weights and the times only repeat the start. */
  readonly mixed: boolean;
  readonly probabilities: readonly number[];
  readonly logTime: (from: number, to: number) => number;
  readonly entropyProduction: number;
}

const STEPS_APART = 3;
/** The share of the run that is left out at its start, and the snapshots between two looks at the force. */
const [SETTLING, FORCE_EVERY] = [0.03, 4];

/** Counted for each pair of attractors besides those seen, which keeps the chain connected. */
const PRIOR_JUMPS = 0.1;

/**
 * The wells are weighed by the chain of the jumps between them, which unlike their shares of the samples does not
 * depend on the start. By parts, the entropy production rate is the mean of ‖Fᵛ‖² + D ∇·Fᵛ, with no need of U.
 */
export function steadyStateOf(
  model: Model,
  { view, cores, box, side, start, snapshots, pause, threads }: Survey,
  random: Random,
): SteadyState {
  const [size, nodes, wells] = [
    model.variables.length,
    side ** box.length,
    Math.max(1, cores.outlines.length),
  ];
  const field = fieldOf(equationsOf(model));
  const homes = new Int32Array(start.length / size).map((_, lane) => cores.nearest(start, lane));
  const [counts, jumps] = [nodes, wells].map((length) => new Float64Array(wells * length));
  const [visits, production, looks] = [0, 1, 2].map(() => new Float64Array(wells));
  closing(openEnsemble("heun", { model, start, random, threads }), (ensemble) => {
    ensemble.advance(Math.ceil(SETTLING * snapshots) * STEPS_APART, pause / STEPS_APART, model.noise);
    const settled = ensemble.states();
    homes.forEach((home, lane) => (homes[lane] = cores.reached(settled, lane, home)));
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      ensemble.advance(STEPS_APART, pause / STEPS_APART, model.noise);
      const states = ensemble.states();
      const places = nearestNodes(view.project(states), box, side);
      for (let lane = 0; lane < homes.length; lane++) {
        const home = wells > 1 ? cores.reached(states, lane, homes[lane]) : 0;
        jumps[homes[lane] * wells + home]++;
        visits[(homes[lane] = home)]++;
        if (places[lane] >= 0) counts[home * nodes + places[lane]]++;
      }
      if (snapshot % FORCE_EVERY > 0) continue;
      const { force, divergence, metric } = field.at(states, model.noise);
      const whitened = whiten(force, size, metric);
      homes.forEach((home, lane) => {
        production[home] += model.noise * divergence[lane];
        for (let axis = 0; axis < size; axis++) production[home] += whitened[lane * size + axis] ** 2;
        looks[home]++;
      });
    }
  });
  const rates = Array.from(visits, (time, from) =>
    Array.from(visits, (_, to) =>
      from === to ? -Infinity : Math.log((jumps[from * wells + to] + PRIOR_JUMPS) / ((time + 1) * pause)),
    ),
  );
  const probabilities = wells > 1 ? logStationary(rates).map(Math.exp) : [1];
  const overWells = (weights: ArrayLike<number>): Float64Array =>
    new Float64Array(nodes).map((_, node) =>
      probabilities.reduce((total, __, well) => total + weights[well] * counts[well * nodes + node], 0),
    );
  return {
    masses: overWells(visits.map((time, well) => probabilities[well] / (time + 1))),
    counts: overWells(visits.map(() => 1)),
    mixed:
      wells === 1 ||
      visits.every((_, from) => visits.some((__, to) => to !== from && jumps[from * wells + to] > 0)),
    probabilities,
    logTime: (from, to) => logPassageTime(rates, from, to),
    entropyProduction: dot(
      probabilities,
      production.map((total, well) => total / looks[well] || 0),
    ),
  };
}
