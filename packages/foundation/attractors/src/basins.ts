import type { Ensemble } from "@eprnet/dynamics";
import { distance, leastBy, range, rowOf, rowsOf, takeRows } from "@eprnet/kernels";
import type { AttractorSearch } from "./search.ts";

/** Steps of one trajectory that a labelling may spend; and while its rounds are as short as those that most points need. */
const [WORK, WORK_ON_SHORT_ROUNDS, SHORT_ROUND] = [1e7, 4e7, 256];
/** A step of more variables than this counts as several. */
const PLAIN_SIZE = 16;
const LONGEST_ROUND = 1 << 13;
/** The most states that the adaptive solver follows, and how many of them may fail to settle. */
const [FOLLOWED, FAILURES] = [48, 4];

export interface Basins {
  /** For each point, the position of its limit set in the search's list; −1 when its trajectory blew up. */
  readonly labels: Int32Array;
  /** How many had reached none when the work ran out. Each got the nearest. */
  readonly unsettled: number;
}

/** An ensemble of the search's model, and a time step that suits its steady state. */
export interface Stepper {
  readonly ensemble: Ensemble;
  readonly timeStep: number;
}

/**
 * Labels the states that fixed steps do not bring home, as in a stiff or slow system. A few well-spread
 * ones are followed by the adaptive solver, and every other goes with the nearest of those.
 */
function finish(search: AttractorSearch, states: Float64Array): Basins {
  const rows = rowsOf(states, search.field.space.size);
  const labels = new Int32Array(rows.length).fill(-1);
  const gaps = rows.map(() => Infinity);
  const wanted = (): number => Math.min(rows.length, search.sets.length > 1 ? FOLLOWED : FOLLOWED / 6);
  for (let followed = 0, failed = 0; followed < wanted() && failed < FAILURES; followed++) {
    const start = leastBy(rows, (_, row) => -gaps[row]);
    const { label } = search.from(start, search.workLeft / 4);
    if (label < 0) failed++;
    rows.forEach((state, row) => {
      const gap = distance(start, state);
      if (gap < gaps[row]) [gaps[row], labels[row]] = [gap, label];
    });
  }
  const nearestTo = (state: Float64Array): number =>
    leastBy([...search.sets.keys()], (at) => distance(search.sets[at].points, state, search.field.turns)) ??
    -1;
  return {
    labels: labels.map((label, row) => (label < 0 ? nearestTo(rows[row]) : label)),
    unsettled: labels.filter((label) => label < 0).length,
  };
}

/**
 * Lets points of the model slide down the drift, without noise, until each is within reach of a limit set.
 * One that ends on a set which the search had missed adds it to the search.
 */
export function findBasins(
  search: AttractorSearch,
  { ensemble, timeStep }: Stepper,
  points: Float64Array,
): Basins {
  const { space, turns } = search.field;
  const { size } = space;
  const labels = new Int32Array(points.length / size).fill(-1);
  const reaches = search.sets.map((set) =>
    set.kind === "point"
      ? Math.min(
          set.reach,
          ...search.sets
            .filter((other) => other !== set)
            .map((other) => distance(other.points, set.points, turns) / 10),
        )
      : set.reach,
  );
  let pending = range(labels.length);
  const begun = ensemble.stepsTaken;
  // Far from the samples, the drift may be stiffer than their time step allows.
  let states = ensemble.propagate(points, 32, timeStep / 16, 0);
  // Without noise to hide its errors, step control may take a hundred sub-steps for each step.
  const batched = (): number => ensemble.count * Math.ceil(pending.length / ensemble.count);
  let subSteps = (ensemble.stepsTaken - begun) / (32 * batched());
  for (let steps = 64; pending.length > 0 && steps <= LONGEST_ROUND; steps *= 2) {
    const [before, asked] = [ensemble.stepsTaken, steps * batched()];
    const work = ensemble.cost * Math.max(1, size / PLAIN_SIZE) * (before - begun + subSteps * asked);
    if (work > (steps > SHORT_ROUND ? WORK : WORK_ON_SHORT_ROUNDS)) break;
    states = ensemble.propagate(states, steps, timeStep, 0);
    subSteps = (ensemble.stepsTaken - before) / asked;
    const scaled = space.fromModel(states);
    const rows = range(pending.length).filter((row) => {
      const state = rowOf(scaled, size, row);
      if (Number.isNaN(state[0])) return false;
      labels[pending[row]] = reaches.findIndex(
        (reach, at) => distance(search.sets[at].points, state, turns) <= reach,
      );
      return labels[pending[row]] < 0;
    });
    [states, pending] = [takeRows(states, size, rows), rows.map((row) => pending[row])];
  }
  const outcome = finish(search, space.fromModel(states));
  pending.forEach((point, row) => (labels[point] = outcome.labels[row]));
  return { labels, unsettled: outcome.unsettled };
}
