// A search takes its units from the file's own trajectory, and lists attractors as it meets them. All that is chosen
// afterwards must follow from the attractors alone, so they are laid out again in a way that owes nothing to either.
import { AttractorSearch, type LimitSet, movedTo, placedIn, type VectorField } from "@eprnet/attractors";
import { logarithmicNames, rescaled } from "@eprnet/dynamics";
import { type Draft, draftEquations, modelOf } from "@eprnet/importers";
import { boundsOf, columnMoments, concatenate, leastBy, mean, rowOf, rowsOf } from "@eprnet/kernels";
import { draftField } from "./draft-field.ts";
import { attractorsOf } from "./explore.ts";
import { scaleOf, type Survey } from "./survey.ts";

/** Coordinates closer than this, in units of the scales, are alike. */
const ALIKE = 1e-3;

/** The positions of some names in alphabetical order. */
export const byName = (names: readonly string[]): number[] =>
  [...names.keys()].sort((a, b) => (names[a] < names[b] ? -1 : 1));

/** A cycle from where the sum of its coordinates peaks. */
function fromPeak(set: LimitSet, { space: { size }, turns }: VectorField): LimitSet {
  if (set.kind !== "cycle" || turns) return set;
  const rows = rowsOf(set.points, size).slice(1);
  const first = rows.indexOf(leastBy(rows, (row) => -mean(row)));
  return { ...set, points: concatenate([...rows.slice(first), ...rows.slice(0, first + 1)]) };
}

/** The survey in units of its own scales, with ln x for each x that the draft marks. */
export function inOwnScales(draft: Draft, linear: Survey): Survey {
  const { variables } = draft;
  const [names, all] = [logarithmicNames(modelOf(draft)), variables.map(({ name }) => name)];
  const model = modelOf(draft);
  const changed = (points: Float64Array, direction: "into" | "back"): Float64Array =>
    rescaled(model, { variables: all, points }, direction);
  const known = linear.attractors.map(({ states }) => changed(states, "into"));
  const nonNegative = variables.map(
    ({ isLogarithm, knee }, axis) => linear.nonNegative[axis] && (!isLogarithm || !!knee),
  );
  const { space: before, admits } = linear.search.field;
  const field = draftField(names.length > 0 ? draftEquations(draft) : linear.equations, concatenate(known), {
    sizes: linear.scales.map((scale, axis) => (variables[axis].isLogarithm ? 1 : scale)),
    turns: linear.turns,
    nonNegative,
    admits: (state) => admits(before.fromModel(changed(state, "back"))),
  });
  const { space } = field;

  const tracer = new AttractorSearch(field);
  const moved = linear.search.sets.map((set): LimitSet => {
    const states = changed(before.toModel(set.points), "into");
    const placed = names.length > 0 ? placedIn(field, set, states) : movedTo(field, set, before);
    if (!set.motion) return { ...placed, endless: set.endless };
    // Points that were evenly spaced in other coordinates may be far apart in these.
    const traced =
      /cycle|aperiodic/.test(set.kind) && tracer.sets[tracer.from(rowOf(placed.points, space.size, 0)).label];
    if (traced && traced.kind === set.kind) return fromPeak(traced, field);
    const variances = Float64Array.from(
      columnMoments(placed.points, space.size).deviation,
      (spread) => spread ** 2,
    );
    return { ...placed, motion: { ...set.motion, variances } };
  });
  const order = byName(all);
  moved.sort(
    (a, b) => order.map((axis) => a.points[axis] - b.points[axis]).find((gap) => Math.abs(gap) > ALIKE) ?? 0,
  );
  const search = linear.search.with(moved, field, (point) =>
    space.fromModel(changed(before.toModel(point), "into")),
  );

  const attractors =
    moved.length > 0
      ? attractorsOf(search)
      : linear.attractors.map((each, at) => ({ ...each, states: known[at] }));
  const { low, high } = boundsOf(concatenate(attractors.map(({ states }) => states)), all.length);
  const scales = linear.scales.map((scale, axis) => {
    if (variables[axis].isLogarithm) return Math.max(1, high[axis] - low[axis]);
    return linear.vanishes[axis]
      ? scale
      : scaleOf(low[axis], high[axis], nonNegative[axis], linear.turns[axis]);
  });
  const ceilings = [...changed(Float64Array.from(linear.ceilings), "into")];
  return { ...linear, search, attractors, low, high, nonNegative, scales, ceilings };
}
