import {
  findFixedPoints,
  fixedPointsBetween,
  type LimitSet,
  searchOf,
  type VectorField,
} from "@eprnet/attractors";
import { inLogarithms, type Model, uniformStates } from "@eprnet/dynamics";
import { concatenate, Random, thinRows } from "@eprnet/kernels";
import type { Family } from "./family.ts";
import { phaseDiffusionOf } from "./phase-diffusion.ts";

/** Starts of Newton's method at each value, for up to ten variables. Its cost grows with their cube. */
const NEWTON_STARTS = 64;

/** What is known of the drift at one scanned value, in the coordinates of the family. */
export interface Station {
  readonly share: number;
  readonly attractors: ReadonlyArray<LimitSet & { readonly phaseDiffusion?: number }>;
  /** Points of the family. */
  readonly unstable: readonly Float64Array[];
}

export const atShare = (state: Float64Array, share: number): Float64Array => Float64Array.of(...state, share);

function unstablePoints(model: Model, field: VectorField, sets: readonly LimitSet[]): Float64Array[] {
  const { space } = field;
  const count = Math.ceil(NEWTON_STARTS * Math.min(1, 10 / space.size));
  const starts = [
    space.fromModel(uniformStates(model, count, new Random("continuation"))),
    // A cycle often winds round a fixed point.
    ...sets.map(({ points }) => thinRows(points, space.size, 4)),
  ];
  return fixedPointsBetween(field, sets, findFixedPoints(field, concatenate(starts)))
    .filter(({ index }) => index > 0)
    .map(({ point }) => point);
}

export function stationOf(family: Family, given: Model, share: number): Station {
  const model = inLogarithms(given);
  const { sets, field } = searchOf(model);
  const moved = (points: Float64Array): Float64Array => family.space.fromModel(field.space.toModel(points));
  return {
    share,
    attractors: sets.map((set) => ({
      ...set,
      points: moved(set.points),
      phaseDiffusion: set.kind === "cycle" ? phaseDiffusionOf(model, field, set) : undefined,
    })),
    unstable: unstablePoints(model, field, sets).map((point) => atShare(moved(point), share)),
  };
}
