import { type Interval, type Model, Space } from "@eprnet/dynamics";
import { takeColumns } from "@eprnet/kernels";
import { compilePotential, type Potential, type PotentialFunction } from "@eprnet/potentials";
import { boxBelow } from "./box.ts";
import { type Heights, heightsOf } from "./heights.ts";

/** The search for minima and passes on a grid looks up to this many D, or as high as the samples reach. */
const SEARCHED_HEIGHT = 30;

/** A full or reduced potential, ready to be explored. */
export interface Landscape {
  readonly potential: Potential;
  /** Where its variables stand among the model's. */
  readonly axes: readonly number[];
  readonly space: Space;
  /** The samples in the coordinates of `space`. */
  readonly samples: Float64Array;
  /** These two take the model's units. Only `heights` masks the points where U is not known. */
  readonly evaluate: PotentialFunction;
  readonly heights: Heights;
  /** The box that matters, for one or two variables. */
  readonly box?: readonly Interval[];
}

export function landscapeOf(
  model: Model,
  potential: Potential,
  axes: readonly number[],
  allSamples: Float64Array,
): Landscape {
  const variables = axes.map((axis) => model.variables[axis]);
  const landmarks = takeColumns(allSamples, model.variables.length, axes);
  const space = Space.standardising(variables, landmarks);
  const evaluate = compilePotential(potential);
  const heights = heightsOf(potential, evaluate);
  const { noise } = potential;
  const box =
    axes.length <= 2
      ? boxBelow({ variables, heights, noise, ceiling: SEARCHED_HEIGHT * noise, landmarks })
      : undefined;
  return { potential, axes, space, samples: space.fromModel(landmarks), evaluate, heights, box };
}
