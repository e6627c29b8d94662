import type { WeightedSamples } from "@eprnet/dynamics";
import {
  Bins,
  concatenate,
  norm,
  quantile,
  Random,
  range,
  rowsOf,
  rowsWhere,
  takeRows,
} from "@eprnet/kernels";
import type { Term } from "@eprnet/network";
import type { Coverage } from "@eprnet/potentials";
import { covered } from "@eprnet/potentials";
import mixture, { gaussianMixtureRepresentation } from "@eprnet/potentials/forms/gaussian-mixture";
import { boundingBox } from "@eprnet/wells";
import type { Problem } from "../fit.ts";

// Beyond the samples V takes its slopes, and not its values, from the limit of weak noise, so that the two parts meet with no step.

/** V is continued up to this multiple of the highest valley floor, and this many D more. A picture ends well below. */
const [REACH, HEADROOM] = [1.6, 25];
/** The nodes along each axis, in one variable and in two, and the most that give rows. */
const [SIDES, MOST_NODES] = [[200, 56], 700];
/** The share by which the limit's slope may be wrong. */
const DOUBT = 0.4;

export interface Beyond {
  readonly term: Term;
  readonly extent: Coverage;
  /** Of the highest valley floor, in D. */
  readonly height: number;
}

export function beyondSamples(
  { variables, noise }: Problem,
  gaussians: NonNullable<WeightedSamples["gaussians"]>,
  sampled: Coverage,
): Beyond {
  const size = variables.length;
  const evaluate = mixture.compile(
    gaussianMixtureRepresentation(gaussians, 1),
    variables.map(({ name }) => name),
  );
  const floors = evaluate(Float64Array.from(gaussians.flatMap(({ mean }) => mean))).value;
  const [lowest, highest] = [0, 1].map((share) => quantile(floors, share));
  const top = lowest + REACH * (highest - lowest) + HEADROOM;
  const corners = gaussians.flatMap(({ mean, covariance }, at) =>
    [-1, 1].flatMap((sign) =>
      mean.map((x, axis) => x + sign * Math.sqrt(2 * (top - floors[at]) * covariance[axis * (size + 1)])),
    ),
  );
  const box = boundingBox(concatenate([Float64Array.from(corners), sampled.centres]), variables, 0);
  const { centres, widths, counts } = new Bins(sampled.centres, box, SIDES[size - 1]);
  const { value, gradient } = evaluate(centres);
  const isSampled = covered({ coverage: sampled, variables }, centres);
  const within = rowsWhere(counts.length, (node) => value[node] < top || counts[node] > 0);
  const outside = within.filter((node) => !isSampled[node]);
  const nodes = new Random("beyond").shuffle(outside).subarray(0, MOST_NODES);
  // One row for each node and axis: the rise of V/D over a cell, less the limit's.
  const rises = takeRows(gradient, size, nodes).map((slope, at) => slope * widths[at % size]);
  const doubts = rowsOf(rises, size).map((rise) => DOUBT * Math.hypot(norm(rise), 1));
  const owners = range(rises.length).map((row) => Math.floor(row / size));
  const rows = {
    points: takeRows(takeRows(centres, size, nodes), size, owners),
    directions: new Float64Array(rises.length * size).map((_, at) =>
      at % size === Math.floor(at / size) % size ? widths[at % size] / noise : 0,
    ),
    linear: rises.map(() => 1),
    constant: rises.map((rise) => -rise),
    weight: Float64Array.from(owners, (node) => 1 / doubts[node]),
  };
  return {
    term: { rows, strength: rises.length },
    extent: { centres: takeRows(centres, size, within), scale: widths, radius: 1 },
    height: highest - lowest,
  };
}
