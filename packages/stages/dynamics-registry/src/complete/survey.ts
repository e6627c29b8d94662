import type { AttractorSearch } from "@eprnet/attractors";
import { type Draft, listed, noted, warned } from "@eprnet/importers";
import { boundsOf, concatenate, rowsOf, thinRows } from "@eprnet/kernels";
import { Domain } from "./domain.ts";
import type { State } from "./draft-field.ts";
import { type Attractor, explore } from "./explore.ts";
import type { FirstTrajectory } from "./reduce.ts";
import type { Reduced } from "./totals.ts";
import { ceilingOf, nonNegativeVariables, undefinedBelowZero } from "./walls.ts";

/** What the dynamics without noise say about where the state lives. */
export interface Survey {
  readonly search: AttractorSearch;
  readonly attractors: readonly Attractor[];
  /** The box that holds the attractors. */
  readonly low: State;
  readonly high: State;
  /** The size of each variable's typical values. */
  readonly scales: State;
  readonly nonNegative: readonly boolean[];
  /** Infinite where a variable has no upper limit. */
  readonly ceilings: readonly number[];
  /** Each angle's full turn, and 0 for the other variables. */
  readonly turns: readonly number[];
}

export function survey(reduced: Reduced & FirstTrajectory, file: string): Survey {
  const { draft: start, first, turns } = reduced;
  const { variables } = start;
  const size = variables.length;
  const domain = new Domain(reduced);
  const needed = undefinedBelowZero(domain, first.end);
  const candidates = nonNegativeVariables(start, domain, reduced, needed);
  const { search, attractors } = explore(reduced, domain, candidates, file);

  const states = concatenate(attractors.map((attractor) => attractor.states));
  const { low, high } = boundsOf(states, size);
  const largest = high.map((top, axis) => Math.max(top, -low[axis]));
  const vanishes = (axis: number): boolean => largest[axis] < 1e-6 * domain.sizes[axis];
  // What merely decays to zero, as in x' = -x, gives no sign of being a concentration. An outbreak does.
  const bursts = (axis: number): boolean =>
    search.integrator.regrowing[axis] && domain.sizes[axis] > 2 * (variables[axis].initial || Infinity);
  const nonNegative = variables.map(
    ({ species }, axis) =>
      candidates[axis] && (species === true || needed[axis] || !vanishes(axis) || bursts(axis)),
  );
  const scales = domain.sizes.map((typical, axis) => {
    const span = high[axis] - low[axis];
    if (turns[axis]) return Math.max(span, turns[axis] / (2 * Math.PI));
    if (vanishes(axis)) return typical;
    return nonNegative[axis] || span < 0.05 * largest[axis] ? largest[axis] : span;
  });
  const few = rowsOf(thinRows(states, size, 6), size);
  const ceilings = variables.map(({ name }, axis) =>
    nonNegative[axis]
      ? Math.min(reduced.ceilings.get(name) ?? Infinity, ceilingOf(domain, few, high[axis], axis))
      : Infinity,
  );
  return { search, attractors, low, high, scales, nonNegative, ceilings, turns };
}

/** Says which variables have a wall at 0, and which not. */
export function withWallNotes(start: Draft, { nonNegative, turns }: Survey): Draft {
  const { variables } = start;
  const isFree = (axis: number): boolean =>
    !nonNegative[axis] && !turns[axis] && !variables[axis].isLogarithm;
  const namesWhere = (test: (axis: number) => boolean): string[] =>
    variables.filter((_, axis) => test(axis)).map(({ name }) => name);
  const [walled, negative] = [
    namesWhere((axis) => nonNegative[axis]),
    namesWhere((axis) => variables[axis].species === true && isFree(axis)),
  ];
  let draft = start;
  if (walled.length > 0) {
    const inferred = variables.some(({ species }, axis) => nonNegative[axis] && !species);
    const reason = inferred ? ", since the dynamics never go below it" : "";
    draft = noted(draft, `Kept non-negative by a reflecting wall at 0${reason}: ${listed(walled)}.`);
  }
  const free = namesWhere((axis) => !variables[axis].species && isFree(axis));
  if (free.length > 0)
    draft = noted(draft, `Not taken to be concentrations, and so free to go below 0: ${listed(free)}.`);
  if (negative.length > 0) {
    const message = `The file's own dynamics take these species below zero, so they get no wall: ${listed(negative)}. Check their rate laws.`;
    draft = warned(draft, "negative-species", message);
  }
  return draft;
}
