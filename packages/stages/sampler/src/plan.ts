import { fastestRate, relaxationTime, searchOf, statesOn } from "@eprnet/attractors";
import { chooseMethod, type Method, type Model } from "@eprnet/dynamics";
import { validStates } from "@eprnet/dynamics/control";
import { concatenate, type Random, range, rowOf } from "@eprnet/kernels";

/** Past this ratio of the fastest rate to the slowest, an implicit step is worth its eightfold cost. */
const STIFF = 300;

export interface SamplingPlan {
  readonly start: Float64Array;
  readonly scheme: Method;
  readonly relaxationTime?: number;
  readonly refines?: boolean;
}

/**
 * The starts and the scheme, where the user has set nothing about time. A stiff model starts on its attractors,
 * since from anywhere in the ranges its slow variables would take many times their relaxation time to arrive.
 */
export function planFor(model: Model, count: number, random: Random): SamplingPlan {
  const size = model.variables.length;
  const search = searchOf(model);
  const slowest = Math.max(0, ...search.sets.map((set) => relaxationTime(set) ?? 0));
  if (!(slowest > 0 && slowest * fastestRate(search) > STIFF)) {
    const start = validStates(model, count, random);
    return { start, scheme: chooseMethod(model, start), relaxationTime: slowest, refines: true };
  }
  const { length } = search.sets;
  const groups = search.sets.map((_, label) => statesOn(search, label, Math.ceil(count / length), random));
  const start = concatenate(
    [...range(count)].map((row) => rowOf(groups[row % length], size, Math.floor(row / length))),
  );
  return { start, scheme: "controlled", relaxationTime: slowest };
}
