import { AttractorSearch, kineticsOf } from "@eprnet/attractors";
import type { Kinetics, Model } from "@eprnet/dynamics";
import { Random, range } from "@eprnet/kernels";
import { cutShort, type StepTools, warningWithFix } from "@eprnet/stage";
import { type Crossings, type Limits, measureCrossings, MOST_LOST, REPLICAS } from "./crossings.ts";
import { Journal } from "./journal.ts";
import type { Motion } from "./populations.ts";
import { setUp } from "./set-up.ts";
import type { WaysOut } from "./ways-out.ts";
import { waysOutOf } from "./ways-out.ts";

/** In D. The weights on the way out of a deeper well are too small for a number, and the limit of weak noise is good there. */
const DEEPEST = 600;
/** The share of its part of the work that such a well gets, to show its floor. */
const GLANCE = 0.1;

/** Each attractor's crossings, from the shallowest well to the deepest, which gets the work that the others have left. */
function crossAll(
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
      { ...limits, work: isTooDeep ? GLANCE * work : work },
      journal,
      report,
    );
    all[label] = isTooDeep ? { ...own, rates: undefined } : own;
    left -= all[label].work;
  });
  return all;
}

/** The rates that were measured, and the limit of weak noise for the rest. Warns of what falls short. */
function kineticsFrom(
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
      rates: Array.from(range(2 * REPLICAS), (replica) => rows.flatMap((own) => own[replica % own.length])),
      unmeasured,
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

/** The most work on the rates out of a well with one channel, about six seconds on two cores; and the most wells that each get so much. */
const [WELL_WORK, MOST_WELLS] = [1.3e10, 10];

/** The usual relative standard error of a probability. */
export const TOLERANCE = 0.02;

export interface Weighing {
  /** Absent if the wells could not be weighed. */
  readonly kinetics?: Kinetics;
  /** One of each for each attractor. */
  readonly motions: readonly Motion[];
  readonly crossings: readonly Crossings[];
  readonly journal: Journal;
}

/** Measures the rates between a model's attractors. The tolerance is that of a probability, which has the errors of two rates. */
export function weigh(
  model: Model,
  search: AttractorSearch,
  { seed, effort, tolerance }: { readonly seed: number; readonly effort: number; readonly tolerance: number },
  { threads, checkpoint, progress, warn }: Pick<StepTools, "threads" | "checkpoint" | "progress" | "warn">,
): Weighing {
  const ways = waysOutOf(model, search);
  const motions = setUp(model, search, new Random("weighted-ensemble", seed), threads, ways);
  const journal = new Journal(checkpoint);
  const work =
    effort *
    WELL_WORK *
    Math.min(MOST_WELLS, motions.length) *
    Math.sqrt(motions[0].coordinate.channels.length / motions.length);
  const crossings = crossAll(
    motions,
    ways,
    { seed, work, tolerance: tolerance / Math.SQRT2 },
    journal,
    progress,
  );
  return {
    kinetics: kineticsFrom(search, crossings, ways, tolerance, warn),
    motions,
    crossings,
    journal,
  };
}
