import {
  AttractorSearch,
  findBasins,
  findFixedPoints,
  type FixedPoint,
  fixedPointsBetween,
  isStable,
  type LimitSet,
  movedTo,
  type Pass,
  passesOver,
  saddlesOf,
  SEARCH_WORK,
  searchWarning,
  sidesOf,
} from "@eprnet/attractors";
import { haveMixed, type Kinetics } from "@eprnet/dynamics";
import { validStates } from "@eprnet/dynamics/control";
import { concatenate, rowsOf, thinRows } from "@eprnet/kernels";
import type { Attractor } from "@eprnet/stage/kinds/analysis";
import { fromKinetics, fromSamples, type Weighing } from "./probabilities.ts";
import { attempt, type Study } from "./study.ts";

const NEWTON_STARTS = 64;

export interface RankedStates {
  /** From the most probable. */
  readonly attractors: readonly LimitSet[];
  readonly shares: ReadonlyArray<Attractor["sampleShare"]>;
  readonly weighing?: Weighing;
  readonly kinetics?: Kinetics;
  /** Each attractor's position in the model's search, and so in a weighted ensemble's rates. */
  readonly labels: readonly number[];
  readonly unstable: readonly FixedPoint[];
  /** Their sides are named by positions in `attractors`. */
  readonly passes: readonly Pass[];
  /** For points of the model, the position in `attractors` of the one that each flows to, or −1. */
  readonly basinsOf: (points: Float64Array) => Int32Array;
}

/** The share of the samples with a label. Its error treats each trajectory, not each sample, as independent. */
function shareOf(label: number, labels: Int32Array, trajectory: Int32Array): Attractor["sampleShare"] {
  const value = labels.filter((other) => other === label).length / labels.length;
  const excess = new Map<number, number>();
  trajectory.forEach((id, row) =>
    excess.set(id, (excess.get(id) ?? 0) + Number(labels[row] === label) - value),
  );
  return { value, standardError: Math.hypot(...excess.values()) / labels.length };
}

/** Orders points by their coordinates, so that names do not depend on which was found first. */
function byPosition(a: Float64Array, b: Float64Array): number {
  const axis = a.findIndex((value, at) => Math.abs(value - b[at]) > 1e-4);
  return axis < 0 ? 0 : a[axis] - b[axis];
}

function warnOfDoubts({ warn }: Study, sets: readonly LimitSet[], astray: number): void {
  if (sets.length === 0 || astray > 0.05) {
    warn({
      code: "analysis-unsettled",
      message:
        sets.length === 0
          ? "No attractor of the drift was found. It may be too slow to settle, or not smooth where it comes to rest."
          : `Without noise, ${Math.round(100 * Math.min(1, astray))}% of the samples reached no known attractor, so one may be ` +
            "missing and the basin probabilities are rough. Look for a very slow variable, and freeze or eliminate it.",
    });
  }
  for (const kind of new Set(sets.map((set) => set.kind))) {
    if (kind !== "continuum" && kind !== "centre") continue;
    warn({
      code: "analysis-neutral-states",
      message:
        kind === "centre"
          ? 'The drift has a centre, around which every orbit keeps its size. They are listed as one set of kind "other", though none attracts. Unless walls hold the state, noise gives it no steady state: add damping.'
          : 'The drift has a continuum of fixed points or cycles, which is listed as one attractor of kind "other". ' +
            "If a quantity is conserved, use it to eliminate a variable.",
    });
  }
}

/** The drift's states with their basin probabilities. `minima` are those of a potential over all the variables. */
export function rankedStates(study: Study, search: AttractorSearch, minima: Float64Array): RankedStates {
  const { field, simulator, samples, isSmall, random, warn } = study;
  const { space } = field;
  const listed = search.sets.length;
  const starts = [
    thinRows(samples.points, space.size, NEWTON_STARTS),
    validStates(simulator.model, NEWTON_STARTS, random),
  ];
  const stable = search.sets.flatMap(
    (set) => (set.fixed && isStable(set.fixed) && movedTo(field, set, search.field.space).fixed) || [],
  );
  const known = [...stable, ...(isSmall ? saddlesOf(search, field) : [])];
  const fixed = isSmall
    ? fixedPointsBetween(
        field,
        search.sets.map((set) => movedTo(field, set, search.field.space)),
        findFixedPoints(field, space.fromModel(concatenate(starts)), known),
      )
    : [];
  // A minimum, a saddle or a sample may each lead to an attractor whose basin no start of the search had hit.
  const leads = concatenate([minima, space.toModel(concatenate(fixed.slice(known.length).flatMap(sidesOf)))]);
  for (const lead of rowsOf(search.field.space.fromModel(leads), space.size))
    search.scout(search.field.space.clamp(lead), SEARCH_WORK / 50);
  const { labels, unsettled } = findBasins(search, simulator, samples.points);
  if (listed > 0 && search.sets.slice(listed).some(({ kind }) => kind !== "continuum"))
    warn({
      code: "attractor-missed",
      message:
        "The landscape led to an attractor that the first search had missed, so no trajectory started on it. Give its position with --initial, or as the variables' initial values, and run again.",
    });
  const doubt =
    search.sets.length > 0 && searchWarning(search, "Narrow the ranges, or freeze the slowest variable.");
  if (doubt) warn({ code: "analysis-search-incomplete", message: doubt });
  warnOfDoubts(study, search.sets, (unsettled + labels.filter((label) => label < 0).length) / labels.length);

  const labelsOf = (points: Float64Array): Int32Array => findBasins(search, simulator, points).labels;
  const all = [...search.sets.keys()];
  const shares = all.map((label) => shareOf(label, labels, samples.trajectory));
  const kinetics = all.length > 1 ? attempt("the rates", warn, () => study.kineticsOf(search)) : undefined;
  // Samples from a file are taken at their word. No error bar decides, since only some are measured.
  const areSteady =
    shares.every(({ value }) => value > 0) &&
    (samples.simulation ? !kinetics && haveMixed(samples) : !study.isWeighted);
  const weighing: Weighing | undefined =
    all.length === 1
      ? { source: "samples", values: [1] }
      : areSteady
        ? fromSamples(shares)
        : kinetics && fromKinetics(kinetics);
  const attractors = search.sets.map((set) => movedTo(field, set, search.field.space));
  const unstable = fixed
    .filter(({ index }) => index > 0)
    .sort((a, b) => a.index - b.index || byPosition(a.point, b.point));
  const passes = passesOver(field, attractors, unstable);
  return ranked({
    attractors,
    shares,
    weighing,
    kinetics,
    labels: all,
    unstable,
    passes,
    basinsOf: labelsOf,
  });
}

/** The same states from the most probable. Where nothing weighs them, the samples' shares give an order. */
export function ranked(states: RankedStates): RankedStates {
  const { attractors, shares, weighing, labels, basinsOf } = states;
  const { values } = weighing ?? fromSamples(shares);
  const order = [...attractors.keys()].sort((a, b) =>
    Math.abs(values[a] - values[b]) > 0.02 * (values[a] + values[b])
      ? values[b] - values[a]
      : byPosition(attractors[a].points, attractors[b].points),
  );
  const inOrder = <Item>(items: readonly Item[]): Item[] => order.map((at) => items[at]);
  return {
    ...states,
    attractors: inOrder(attractors),
    shares: inOrder(shares),
    weighing: weighing && {
      ...weighing,
      values: inOrder(values),
      spreads: weighing.spreads && inOrder(weighing.spreads),
    },
    labels: inOrder(labels),
    passes: states.passes.map((pass) => ({
      ...pass,
      sides: pass.sides.map((side) => ({ ...side, label: order.indexOf(side.label) })),
    })),
    basinsOf: (points) => basinsOf(points).map((at) => order.indexOf(at)),
  };
}
