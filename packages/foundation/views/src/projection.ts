import type { Coordinates, Model, SampleSet, View, WeightedSamples } from "@eprnet/dynamics";
import { Bins, concatenate } from "@eprnet/kernels";
import { requireSameSystem, requireSubsystem } from "@eprnet/stage";
import { chooseView, type ViewSettings } from "./choose.ts";
import { requireValues } from "./named.ts";

export interface Projection {
  readonly view: View;
  /** The samples in all the variables and in the view's, with weights if they are not equal. */
  readonly states: Float64Array;
  readonly points: Float64Array;
  readonly weights?: Float64Array;
  readonly bins: Bins;
  /** Those of the weighted samples, if they are in this view. */
  readonly gaussians?: WeightedSamples["gaussians"];
}

/**
 * Weights for equally weighted samples followed by weighted ones, in units of one of the former. In each bin the
 * two sets count as far as each is worth there, so the first gives the wells and the second the passes.
 */
function joinedWeights(
  points: Float64Array,
  size: number,
  side: number,
  equal: number,
  own: Float64Array,
): Float64Array {
  const alone = concatenate([new Float64Array(equal), own.map((weight) => weight * equal)]);
  const { cells, counts, masses } = Bins.spanning(points, size, side, alone);
  return alone.map((weight, row) => {
    const [expected, worth] = [masses[cells[row]], counts[cells[row]]];
    const share = worth > 0 ? expected / (expected + worth) : 1;
    return row < equal ? share : (1 - share) * weight;
  });
}

/** The samples in the reduced variables, sorted into bins. Weighted ones add what lies between the wells. */
export function projectSamples(
  model: Model,
  samples: SampleSet,
  wanted: ViewSettings & Partial<Coordinates>,
  weighted?: WeightedSamples,
): Projection {
  requireSameSystem(model, "samples", samples);
  if (weighted) requireSameSystem(model, "weighted", weighted);
  const extra = weighted?.kinetics && weighted;
  const { variables = weighted?.view, derived } = wanted;
  // Principal components are those of the samples that first defined them.
  const known = derived ?? (variables?.join() === weighted?.view?.join() ? weighted?.derived : undefined);
  const coordinates = known
    ? { variables: variables!, derived: known }
    : chooseView(model, samples.points, { ...wanted, variables });
  const view = requireSubsystem(model, "variables", coordinates);
  const { axes } = view;
  const states = extra ? concatenate([samples.points, extra.points]) : samples.points;
  const points = requireValues(view, view.project(states));
  const side = axes.length === 1 ? 400 : 72;
  const weights = extra && joinedWeights(points, axes.length, side, samples.trajectory.length, extra.weights);
  return {
    view,
    states,
    points,
    weights,
    bins: Bins.spanning(points, axes.length, side, weights),
    gaussians:
      JSON.stringify(view.coordinates) ===
      JSON.stringify({ variables: weighted?.view, derived: weighted?.derived })
        ? weighted?.gaussians
        : undefined,
  };
}
