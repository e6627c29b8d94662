import { fastestRate, relaxationTime, searchOf, statesOn } from "@eprnet/attractors";
import { chooseMethod, type Method, type Model, RELAXATIONS, simulate, STEP_LIMIT } from "@eprnet/dynamics";
import { validStates } from "@eprnet/dynamics/control";
import { concatenate, type Random, range, repeatedTo, rowOf, type Threads } from "@eprnet/kernels";

/** Past this ratio of the fastest rate to the slowest, an implicit step is worth its eightfold cost. */
const STIFF = 300;
/** The trajectories that find a time step, and the fewest that run ahead of the rest. */
const SCOUTS = 64;

export interface SamplingPlan {
  readonly start: Float64Array;
  readonly scheme: Method;
  readonly relaxationTime?: number;
  readonly refines?: boolean;
}

/** Equally many states on each attractor. */
function onAttractors(model: Model, count: number, random: Random): Float64Array {
  const search = searchOf(model);
  const { length } = search.sets;
  const groups = search.sets.map((_, label) => statesOn(search, label, Math.ceil(count / length), random));
  return concatenate(
    [...range(count)].map((row) =>
      rowOf(groups[row % length], model.variables.length, Math.floor(row / length)),
    ),
  );
}

/**
 * A stiff model starts on its attractors, since from anywhere in the ranges its slow variables would take many times
 * their relaxation time to arrive. If even that time is too long for all the trajectories, a few cover it for the same
 * work, and the rest branch from them.
 */
function stiffPlan(
  model: Model,
  count: number,
  slowest: number,
  random: Random,
  threads: Threads,
): SamplingPlan {
  const scheme = "controlled";
  const plan = { scheme, start: onAttractors(model, count, random), relaxationTime: slowest } as const;
  const ahead = (few: number, duration: number, timeStep?: number): ReturnType<typeof simulate> =>
    simulate({
      model,
      noise: model.noise,
      scheme,
      start: onAttractors(model, few, random),
      duration,
      timeStep,
      snapshots: 1,
      random,
      threads,
    });
  const { timeStep } = ahead(SCOUTS, Number.MIN_VALUE).simulation!;
  const steps = (RELAXATIONS * slowest) / timeStep;
  if (steps <= 2 * STEP_LIMIT) return plan;
  const work = 2 * STEP_LIMIT * Math.max(count, SCOUTS);
  const few = Math.max(SCOUTS, searchOf(model).sets.length, Math.floor(work / steps));
  const share = Math.min(1, work / few / steps);
  const { points } = ahead(few, share * steps * timeStep, timeStep);
  if (points.length === 0) return plan;
  return { scheme, start: repeatedTo(points, plan.start.length), relaxationTime: (1 - share) * slowest };
}

/** The starts and the scheme, where the user has set nothing about time. */
export function planFor(model: Model, count: number, random: Random, threads: Threads): SamplingPlan {
  const search = searchOf(model);
  const slowest = Math.max(0, ...search.sets.map((set) => relaxationTime(set) ?? 0));
  if (slowest > 0 && slowest * fastestRate(search) > STIFF)
    return stiffPlan(model, count, slowest, random, threads);
  const start = validStates(model, count, random);
  return { start, scheme: chooseMethod(model, start), relaxationTime: slowest, refines: true };
}
