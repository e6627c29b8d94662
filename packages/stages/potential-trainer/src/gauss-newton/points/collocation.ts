import { concatenate, type Random, takeRows } from "@eprnet/kernels";
import { type Cuts, cutsBetween, findCells } from "@eprnet/wells";
import { type Domain, whereDefined } from "../../domain.ts";
import { drawPoints } from "../../weighted-rows.ts";
import type { Phase } from "../phases.ts";
import type { Iteration } from "../study.ts";
import { spreadEvenly } from "./even.ts";
import { pointsNearCuts } from "./passes.ts";
import { trace } from "./tracers.ts";

export const WALKERS = 450;
export const CUT_POINTS = 4096;
const ROUNDS_PER_CUT = 6;

/** The shares of new tracers that start on a suspect, and on an evenly spread point. The rest start on samples. */
const [FROM_SUSPECTS, FROM_EVEN] = [0.15, 0.55];

/** The collocation points that pass from one iteration to the next. */
export interface MovingPoints {
  readonly tracers: Float64Array;
  readonly even: Float64Array;
  suspects: Float64Array;
  cuts?: Cuts;
  /** Where tracers left the sampled region in the last iteration. */
  escaped: Float64Array;
}

export const firstPoints = ({ pool, policy }: Domain, random: Random): MovingPoints => ({
  tracers: pool.draw(policy.hasOutside ? WALKERS : 0, random),
  even: pool.draw(policy.fillsVolume ? WALKERS : 0, random),
  suspects: new Float64Array(),
  escaped: new Float64Array(),
});

export function movePoints(
  moving: MovingPoints,
  iteration: Iteration,
  { explores }: Phase,
  round: number,
): void {
  const { problem, domain, evidence, reach, evaluate, random } = iteration;
  const { noise, variables, samples } = problem;
  if (explores) spreadEvenly(moving.even, iteration);
  const spawn = (): Float64Array => {
    const chance = explores ? random.uniform() : 1;
    const source =
      chance < FROM_SUSPECTS ? moving.suspects : chance < FROM_SUSPECTS + FROM_EVEN ? moving.even : undefined;
    return source?.length
      ? takeRows(source, variables.length, [random.below(source.length / variables.length)])
      : domain.pool.draw(1, random);
  };
  // A tight fence finds false tails sooner; a wide one then keeps the push away from true ones.
  moving.escaped = trace(moving.tracers, iteration, explores ? reach : domain.coverage, spawn);
  if (evidence.wells.length > 1 && round % ROUNDS_PER_CUT === 0) {
    const landscape = {
      evaluate,
      noise,
      variables,
      samples: samples.points,
      wider: domain.probes,
      coverage: reach,
    };
    moving.cuts = cutsBetween(landscape, findCells(landscape), CUT_POINTS, random);
  }
}

/** At most `count` points for HJB rows: the moving ones that the phase uses, and fresh draws of the samples. */
export function collocationPoints(
  { tracers, even, suspects, cuts }: MovingPoints,
  { problem, domain, random }: Iteration,
  { traces, explores, hotShare }: Phase & { readonly hotShare: number },
  count: number,
): Float64Array {
  const passes = pointsNearCuts(problem, cuts, domain.policy.fillsVolume ? 0 : count >> 2, random);
  const moved = whereDefined(
    problem,
    concatenate([...(traces ? [tracers, passes] : []), ...(explores ? [even, suspects] : [])]),
  );
  const rest = count - moved.length / problem.variables.length;
  const hot = Math.round(rest * hotShare);
  return concatenate([
    moved,
    drawPoints(problem, domain, hot, random),
    domain.steady.draw(rest - hot, random),
  ]);
}
