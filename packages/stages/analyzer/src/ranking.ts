import {
  findBasins,
  findFixedPoints,
  type FixedPoint,
  isStable,
  type LimitSet,
  placedIn,
  searchOf,
  searchWarning,
} from "@eprnet/attractors";
import { validStates } from "@eprnet/dynamics/control";
import { concatenate, thinRows } from "@eprnet/kernels";
import type { Attractor, Findings } from "@eprnet/stage/kinds/analysis";
import { integrateBasins, type Landscape } from "@eprnet/wells";
import { fixedPointsBetween } from "./saddles.ts";
import { attempt, type Study } from "./study.ts";

const NEWTON_STARTS = 64;

export interface RankedStates extends Pick<Findings, "probabilitySource"> {
  /** From the most probable. */
  readonly attractors: readonly LimitSet[];
  readonly weights: ReadonlyArray<Pick<Attractor, "probability" | "sampleShare">>;
  readonly unstable: readonly FixedPoint[];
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
  for (const { kind } of sets) {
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

/** The drift's states with their basin probabilities. `full` is a potential over all the variables. */
export function rankedStates(study: Study, full: Landscape | undefined): RankedStates {
  const { field, simulator, samples, random, warn } = study;
  const { space } = field;
  const search = searchOf(simulator.model);
  const starts = [
    thinRows(samples.points, space.size, NEWTON_STARTS),
    validStates(simulator.model, NEWTON_STARTS, random),
  ];
  const fixed = findFixedPoints(field, space.fromModel(concatenate(starts)));
  // Newton's method and the samples may each reveal an attractor whose basin no start of the search had hit.
  for (const { point } of fixed.filter(isStable))
    search.from(search.field.space.fromModel(space.toModel(point)));
  const { labels, unsettled } = findBasins(search, simulator, samples.points);
  const doubt =
    search.sets.length > 0 && searchWarning(search, "Narrow the ranges, or freeze the slowest variable.");
  if (doubt) warn({ code: "analysis-search-incomplete", message: doubt });
  warnOfDoubts(study, search.sets, (unsettled + labels.filter((label) => label < 0).length) / labels.length);

  const labelsOf = (points: Float64Array): Int32Array => findBasins(search, simulator, points).labels;
  const integrals =
    full?.box &&
    attempt("the basins' integrals", warn, () =>
      search.sets.length === 1 ? [1] : integrateBasins(full, labelsOf),
    );
  const ranked = search.sets
    .map((found, label) => {
      const set = placedIn(field, found, search.field.space.toModel(found.points));
      const sampleShare = shareOf(label, labels, samples.trajectory);
      return {
        set,
        label,
        weight: { probability: integrals ? (integrals[label] ?? 0) : sampleShare.value, sampleShare },
      };
    })
    .sort(({ set: a, weight: { probability: p } }, { set: b, weight: { probability: q } }) =>
      Math.abs(p - q) > 0.02 * (p + q) ? q - p : byPosition(a.points, b.points),
    );
  const attractors = ranked.map(({ set }) => set);
  const order = ranked.map(({ label }) => label);
  return {
    attractors,
    weights: ranked.map(({ weight }) => weight),
    unstable: fixedPointsBetween(field, attractors, fixed)
      .filter(({ index }) => index > 0)
      .sort((a, b) => a.index - b.index || byPosition(a.point, b.point)),
    probabilitySource: integrals ? "potential" : "samples",
    basinsOf: (points) => labelsOf(points).map((label) => order.indexOf(label)),
  };
}
