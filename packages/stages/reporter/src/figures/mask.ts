import { localErrors, residualsOf } from "@eprnet/accuracy";
import { equationsOf, fieldOf } from "@eprnet/dynamics";
import { columnMoments, Random, range, rowOf, takeRows } from "@eprnet/kernels";
import type { Potential } from "@eprnet/potentials";
import { isNetwork } from "@eprnet/potentials";
import { localErrorAt } from "@eprnet/stage";
import { isFull, type Subject } from "../subject.ts";
import type { Plane } from "./plane.ts";

/** In D. */
const MASKED_ERROR = 1;

/** The nodes of a plane from which paths start, times the number of variables. */
const PATH_WORK = 1500;

/** The error of U/D at each of a plane's `shown` nodes, from paths that start on the nearest node of a coarser grid. */
function errorsByPaths(
  { model }: Subject,
  potential: Potential,
  plane: Plane,
  shown: Int32Array,
  lift: (points: Float64Array) => Float64Array,
): Float64Array {
  const { variables, noise } = model;
  const { side, points, box } = plane;
  const stride = Math.ceil(((shown.length * variables.length) / PATH_WORK) ** (1 / box.length));
  const blockOf = (node: number): number =>
    Math.floor((node % side) / stride) + side * Math.floor(node / side / stride);
  const offCentre = (node: number): number =>
    Math.hypot(((node % side) % stride) - stride / 2, (Math.floor(node / side) % stride) - stride / 2);
  const starts = new Map(
    Array.from(
      shown.toSorted((a, b) => offCentre(b) - offCentre(a)),
      (node) => [blockOf(node), node],
    ),
  );
  const spread = columnMoments(potential.samples!, variables.length).deviation;
  const errors = localErrors(
    { variables, noise, spread, residuals: residualsOf(potential, fieldOf(equationsOf(model)), spread) },
    {
      starts: lift(takeRows(points, box.length, [...starts.values()])),
      pathsPerStart: 4,
      steps: 32,
      random: new Random("mask"),
    },
  );
  const byBlock = new Map([...starts.keys()].map((block, at) => [block, errors[at]]));
  return Float64Array.from(shown, (node) => byBlock.get(blockOf(node))!);
}

/** A plane of a network without the places where its measured error is too large. `lift` takes its points to the potential's. */
export function masked(
  subject: Subject,
  potential: Potential,
  plane: Plane,
  lift = (points: Float64Array): Float64Array => points,
): Plane {
  // A few fresh trajectories in a rare well say less than the weighted samples that it was fitted to.
  if (potential.extent) return plane;
  const { values, ceiling, points, box } = plane;
  const shown = range(values.length).filter((node) => values[node] <= ceiling);
  const binned = (potential === subject.reduced ? subject.reducedScore : subject.score)?.localErrors;
  let errors: Float64Array = new Float64Array();
  if (binned) {
    const cells = binned.cells.filter(
      ({ error, standardError }) => Math.abs(error) - 2 * standardError > MASKED_ERROR,
    );
    errors = Float64Array.from(
      shown,
      (node) => localErrorAt({ ...binned, cells }, rowOf(points, box.length, node))?.error ?? 0,
    );
  } else if (
    isFull(subject.model, potential) &&
    isNetwork(potential.representation) &&
    potential.samples &&
    shown.length > 0
  ) {
    errors = errorsByPaths(subject, potential, plane, shown, lift);
  }
  const kept = values.slice();
  errors.forEach((error, at) => Math.abs(error) > MASKED_ERROR && (kept[shown[at]] = NaN));
  return { ...plane, values: kept };
}
