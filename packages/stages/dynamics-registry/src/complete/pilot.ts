import {
  type Ensemble,
  openEnsemble,
  type RateProbe,
  rateProbe,
  stepsWithin,
  survivors,
} from "@eprnet/dynamics";
import { type Draft, modelOf } from "@eprnet/importers";
import {
  along,
  concatenate,
  leastBy,
  nearest,
  quantile,
  Random,
  rowOf,
  takeColumns,
  thinRows,
  type Threads,
  turnedTo,
} from "@eprnet/kernels";
import { boundsFor } from "./bounds.ts";
import { byName } from "./coordinates.ts";
import type { State } from "./draft-field.ts";
import type { Attractor } from "./explore.ts";
import type { Survey } from "./survey.ts";

const TRAJECTORIES = 64;
const SNAPSHOTS = 12;
/** A pilot run lasts for this many of the slowest relaxation times, if it can. */
const RELAXATIONS = 10;
/** It takes this many fixed steps, and up to ten times more. A large model's is cut to this many terms of its drift for each trajectory. */
const [STEPS, WORK] = [4000, 2.5e6];
/** Where those would cover under this share of the time, it takes implicit steps, for at most about these seconds. */
const [TOO_SHORT, SECONDS] = [0.3, 0.1];

/** A run that only looks for losses may take this many times the steps. */
const LONGER = 10;

/** The entries of all the Jacobians that one look at the fastest rate may take. */
const RATE_WORK = 1e5;

export interface PilotSample {
  readonly state: State;
  readonly trajectory: number;
  /** The attractor on which it started, and the nearest one. */
  readonly origin: Attractor;
  readonly home: Attractor;
  /** From the nearest state of that one, in units of the scales. */
  readonly offset: State;
}

export interface PilotRun {
  readonly samples: readonly PilotSample[];
  /** The share of the trajectories that blew up. */
  readonly lost: number;
  /** The time that it covered, as a share of what the slowest relaxation asks for. */
  readonly reach: number;
}

/** Short noisy simulations that start on the attractors. */
export class Pilot {
  private readonly ensemble: Ensemble;
  private readonly origins: Attractor[];
  /** Where each variable stands in the ensemble. */
  private readonly places: readonly number[];
  private readonly start: Float64Array;
  private readonly rates: RateProbe;
  /** The time that a run should last, the longest step that no spike overturns, and the limits on its steps. */
  private readonly duration: number;
  private readonly longestStep: number;
  private readonly steps: readonly [least: number, most: number];

  constructor(
    draft: Draft,
    private readonly survey: Survey,

    threads: Threads,
  ) {
    const { attractors, low, high, scales, search } = survey;
    const size = scales.length;
    const variables = draft.variables.map((variable, axis) => ({
      ...variable,
      ...boundsFor(survey, axis, [low[axis] - scales[axis], high[axis] + scales[axis]], Infinity),
    }));
    // In order of their names, each variable gets the same kicks however the file lists them.
    const order = byName(draft.variables.map(({ name }) => name));
    this.places = order.map((_, axis) => order.indexOf(axis));
    const sorted = <Item>(items: readonly Item[]): readonly Item[] =>
      items.length === size ? order.map((axis) => items[axis]) : items;
    const model = modelOf({
      ...draft,
      variables: sorted(variables),
      diffusion: draft.diffusion && sorted(draft.diffusion).map(sorted),
    });
    const count = Math.max(TRAJECTORIES, 2 * attractors.length);
    this.origins = Array.from(
      { length: count },
      (_, at) => attractors[Math.floor((at * attractors.length) / count)],
    );
    const random = new Random("pilot");
    const start = this.origins.map(({ states }) => rowOf(states, size, random.below(states.length / size)));
    this.start = takeColumns(concatenate(start), size, order);
    // The search has compiled a Jacobian already, and its scaling changes no eigenvalue.
    const { jacobian, space } = search.field;
    const entries = order.flatMap((row) => order.map((column) => row * size + column));
    const probe = rateProbe(model, (states) =>
      takeColumns(
        jacobian(space.fromModel(takeColumns(Float64Array.from(states), size, this.places))),
        size ** 2,
        entries,
      ),
    );
    this.rates = (states) => probe(thinRows(states, size, Math.max(8, Math.floor(RATE_WORK / size ** 2))));

    const fastest = quantile(
      this.rates(
        takeColumns(concatenate(attractors.map(({ states }) => thinRows(states, size, 200))), size, order),
      ),
      1,
    );
    const fixedSteps = Math.min(10 * STEPS, WORK / (search.field.terms + 4 * size));
    this.duration = RELAXATIONS / Math.min(...this.origins.map(({ rate }) => rate));
    const isStiff =
      (0.2 * fixedSteps) / fastest < TOO_SHORT * this.duration && this.duration * fastest > STEPS;
    this.longestStep = (!isStiff && 1 / fastest) || Infinity;
    this.steps = isStiff
      ? [STEPS / 10, stepsWithin(model, "controlled", SECONDS) / count]
      : [STEPS, fixedSteps];
    this.ensemble = openEnsemble(isStiff ? "controlled" : "heun", {
      model,
      start: this.start,
      random,
      threads,
    });
  }

  /** Whether a far longer run throws out more than one trajectory. It ends as soon as it has, since those are the costliest. */
  losesAny(noise: number): boolean {
    const { ensemble } = this;
    ensemble.place(this.start);
    const timeStep = Math.min(ensemble.settle(noise, this.rates), this.longestStep);
    ensemble.place(this.start);
    for (
      let left = Math.min(this.duration / timeStep, LONGER * this.steps[1]);
      left > 0;
      left -= STEPS / 10
    ) {
      ensemble.advance(STEPS / 10, timeStep, noise);
      if (survivors(ensemble.states(), this.places.length).length < ensemble.count - 1) return true;
    }
    return false;
  }

  run(noise: number): PilotRun {
    const { ensemble, origins, survey } = this;
    const { attractors, scales } = survey;
    const size = scales.length;
    ensemble.place(this.start);
    const timeStep = Math.min(ensemble.settle(noise, this.rates), this.longestStep);
    const steps = Math.min(Math.max(this.steps[0], this.duration / timeStep), this.steps[1]);
    ensemble.place(this.start);
    const frames = Array.from({ length: SNAPSHOTS }, (_, frame) => {
      ensemble.advance(Math.ceil(steps / (frame === 0 ? 2 : 2 * SNAPSHOTS)), timeStep, noise);
      return takeColumns(ensemble.states(), size, this.places);
    });
    const kept = [...survivors(frames[SNAPSHOTS - 1], size)].filter((row) =>
      frames.every((frame) => !Number.isNaN(frame[row * size])),
    );

    const scaled = (states: Float64Array): Float64Array =>
      states.map((value, at) => value / scales[at % size]);
    const turns = survey.turns.some(Boolean)
      ? survey.turns.map((turn, axis) => turn / scales[axis])
      : undefined;
    const outlines = attractors.map(({ states }) => scaled(thinRows(states, size, 1500)));
    const samples = frames.flatMap((frame) =>
      kept.map((trajectory): PilotSample => {
        const state = rowOf(frame, size, trajectory);
        const point = scaled(state);
        const gaps = outlines.map((outline, at) => ({ at, ...nearest(outline, point, turns) }));
        const { at, row } = leastBy(gaps, ({ distance }) => distance);
        const closest = rowOf(outlines[at], size, row);
        return {
          state,
          trajectory,
          origin: origins[trajectory],
          home: attractors[at],
          offset: along(turnedTo(point, closest, turns), -1, closest),
        };
      }),
    );
    return {
      samples,
      lost: 1 - kept.length / origins.length,
      reach: Math.min(1, (steps * timeStep) / this.duration),
    };
  }

  close(): void {
    this.ensemble.close();
  }
}
