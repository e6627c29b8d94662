import { AttractorSearch, kineticsOf } from "@eprnet/attractors";
import type { Kinetics } from "@eprnet/dynamics";
import { range } from "@eprnet/kernels";
import { cutShort, type StepTools, warningWithFix } from "@eprnet/stage";
import { type Crossings, type Limits, measureCrossings, MOST_LOST, OVERTIME, REPLICAS } from "./crossings.ts";
import { Journal } from "./journal.ts";
import type { Motion } from "./populations.ts";
import type { WaysOut } from "./ways-out.ts";

/** In D. The weights on the way out of a deeper well are too small for a number, and the limit of weak noise is good there. */
const DEEPEST = 600;
/** The share of its part of the work that such a well gets, to show its floor. */
const GLANCE = 0.25;
/** Half the sampler's step leaves the variance of the fastest mode this far out, and so a barrier at most as far. */
const STEP_BIAS = 0.0025;

/** Each attractor's crossings, from the shallowest well to the deepest, which gets the work that the others have left. */
export function crossAll(
  motions: readonly Motion[],
  { depths }: WaysOut,
  limits: Limits,
  journal: Journal,
  progress: StepTools["progress"],
): Crossings[] {
  const all: Crossings[] = [];
  let left = limits.work;
  const order = [...motions.keys()].sort((a, b) => depths[a] - depths[b]);
  order.forEach((label, done) => {
    const work = Math.max(left / (order.length - done), limits.work / order.length);
    const report: typeof progress = (fraction, note) =>
      progress((done + Math.min(1, fraction)) / order.length, note);
    const isTooDeep = depths[label] > DEEPEST;
    const own = measureCrossings(
      motions[label],
      { ...limits, work: isTooDeep ? (GLANCE * work) / OVERTIME : work },
      journal,
      report,
    );
    all[label] = isTooDeep ? { ...own, rates: undefined } : own;
    left -= all[label].work;
  });
  return all;
}

/** The rates that were measured, and the limit of weak noise for the rest. Warns of what falls short. */
export function kineticsFrom(
  { sets, field: { space } }: AttractorSearch,
  crossings: readonly Crossings[],
  ways: WaysOut,
  tolerance: number,
  warn: StepTools["warn"],
): Kinetics | undefined {
  if (crossings.some(({ lost }) => lost > MOST_LOST)) {
    const message =
      "Walkers of the weighted ensemble blew up, so it could not weigh the wells. Lower the noise, or add walls where the drift ends.";
    warn({ code: "no-crossings", message });
    return undefined;
  }
  const unmeasured = [...crossings.keys()].filter((label) => !crossings[label].rates);
  const rows = crossings.map(({ rates }, label) => rates ?? [ways.ratesFrom(label) ?? sets.map(() => 0)]);
  const kinetics = kineticsOf(
    sets.map(({ points }) => [...space.toModel(points.subarray(0, space.size))]),
    {
      rates: Array.from(range(REPLICAS), (replica) => rows.flatMap((own) => own[replica % own.length])),
      unmeasured,
      stepBias: STEP_BIAS,
    },
  );
  if (!kinetics || unmeasured.some((label) => ways.depths[label] <= DEEPEST)) {
    const outcome = kinetics
      ? "the limit of weak noise stands in for the rates that are missing"
      : "it could not weigh the wells";
    warn(
      warningWithFix(
        "no-crossings",
        `The weighted ensemble did not reach a steady flow out of every well within its work, so ${outcome}.`,
        "Raise its effort, or the noise.",
      ),
    );
  }
  const reached = Math.max(...crossings.map(({ rates, error }) => (rates ? error : 0)));
  if (kinetics && reached > tolerance) {
    const [left, wanted] = [reached, tolerance].map((error) => Number((100 * error).toPrecision(2)));
    warn(
      cutShort(
        `The work ran out with standard errors of up to ${left}% in the rates, in place of ${wanted}%.`,
      ),
    );
  }
  return kinetics;
}
