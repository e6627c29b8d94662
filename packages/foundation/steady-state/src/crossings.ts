import { overReplicas } from "@eprnet/attractors";
import { along, closing, f64, i32, leastBy, mean, Random, repeatedTo, rowsOf, select } from "@eprnet/kernels";
import type { StepTools } from "@eprnet/stage";
import { CELLS } from "./heights.ts";
import type { Journal } from "./journal.ts";
import type { Binning } from "./kernel/round.ts";
import { type Motion, type PlacedWalkers, Populations, roundCost, ROUNDS_IN_BLOCK } from "./populations.ts";
import { pooled } from "./samples.ts";
import { keepSnapshot, type Snapshots } from "./snapshots.ts";

export const REPLICAS = 8;
/** Walkers for each channel of each replica. One without planes wants one for each squared standard deviation of its length. */
const [FEWEST, USUAL, PLENTY] = [32, 128, 1500];
const CELLS_IN_BIN = 16;
/** The claim on walkers of a bin past the top, where one on the climb has about 1. */
const DOWNHILL = 0.1;
/** There are never so many walkers that the work would not last this many relaxation times. */
const DURATION = 100;
/** After weight first flows out of the well, the climb has this many relaxation times to fill. */
const FILLING = 2;
/** A run that lasts fewer descents than this may seem steady while most of the flow is still on its way down. */
const DESCENTS = 4;
/** Rounds last so long that a walker's importance changes by about this, in its logarithm. */
const CHANGE = 0.22;
/** In time steps. */
const [SHORTEST_ROUND, LONGEST_ROUND] = [1 / 8, 64];
/** The run grows by this factor between two looks at its errors. With more it would stop on a lucky small one. */
const GROWTH = 1.25;

/** A flow that is not yet steady would waste all the work, so it gets up to this many times as much. */
const OVERTIME = 2;
/** The weight that may blow up, for each population and relaxation time. */
export const MOST_LOST = 0.01;

export interface Limits {
  readonly seed: number;
  readonly work: number;
  readonly tolerance: number;
}

/** What the walkers of one attractor showed. */
export interface Crossings {
  /** For each half of each replica, the rate to each attractor. Absent if no steady flow was reached. */
  readonly rates?: number[][];
  /** The standard error of the logarithm of a rate, as the root mean square over the channels. */
  readonly error: number;
  readonly walkers: PlacedWalkers;
  /** The length of a round. */
  readonly round: number;
  /** What its guide remembers. */
  readonly remembered: Float64Array;

  /** The weight that blew up, for each population and relaxation time. */
  readonly lost: number;
  readonly work: number;
}

/** Totals since the start, by replica: the weight that reached each attractor, and the integral of the weight over time. */
interface Look {
  readonly time: number;
  readonly outflows: readonly number[];
  readonly exposures: readonly number[];
}

/** All that changes in a run, but for the populations' own arrays. */
interface Course extends Snapshots {
  block: number;
  round: number;
  work: number;
  time: number;
  lost: number;
  exposures: number[];
  looks: Look[];
  done: boolean;
}

const ratesBetween = (first: Look, last: Look): number[][] =>
  rowsOf(along(Float64Array.from(last.outflows), -1, first.outflows), last.outflows.length / REPLICAS).map(
    (own, replica) =>
      Array.from(own, (weight) => weight / (last.exposures[replica] - first.exposures[replica])),
  );

/** ln of the rate to some attractors together. */
const logRateTo = (targets: readonly number[], rates: readonly number[][]): { log: number; error: number } =>
  overReplicas(
    rates.map((own) => [targets.reduce((sum, target) => sum + own[target], 0)]),
    ([[log]]) => [log],
  )[0];

/** The rates over the part of a run in which the flow was steady, if there is one: at most its last three quarters, and at least a third. */
function steadyPart(
  { relaxation, descent, coordinate }: Motion,
  looks: readonly Look[],
): { from: number; rates: number[][] } | undefined {
  const [last, all] = [looks.at(-1)!, [...coordinate.cores.keys()]];
  const flowing = looks.find((look) => ratesBetween(looks[0], look).every((own) => own.some(Boolean)));
  if (!flowing) return undefined;
  // A well that is left sooner than it relaxes is renewed by that.
  const renewal = Math.exp(-logRateTo(all, ratesBetween(looks[0], last)).log);
  const earliest = Math.max(last.time / 4, flowing.time + FILLING * Math.min(relaxation, renewal));
  if (last.time < DESCENTS * Math.min(descent, renewal)) return undefined;
  for (const first of looks.filter(({ time }) => time >= earliest && time <= (2 / 3) * last.time)) {
    const middle = leastBy(looks, ({ time }) => Math.abs(time - (first.time + last.time) / 2));
    if (middle === first || middle === last) continue;
    // Each half of a replica counts as one, since with eight alone a run would often stop on a lucky small scatter.
    const halves = [ratesBetween(first, middle), ratesBetween(middle, last)];
    const [early, late] = halves.map((rates) => logRateTo(all, rates));
    if (Math.abs(late.log - early.log) < 3 * Math.hypot(early.error, late.error))
      return { from: first.time, rates: halves.flat() };
  }
  return undefined;
}

/** Channels to one attractor count as one, and those that nothing came through not at all. */
function errorOf({ coordinate, label }: Motion, rates: readonly number[][]): number {
  const targets = [...new Set(coordinate.channelsOf(label).map(({ to }) => to))];
  const logs = targets.map((target) => logRateTo([target], rates)).filter(({ log }) => log > -Infinity);
  return Math.sqrt(mean(logs.map(({ error }) => error ** 2)));
}

function populationsOn(motion: Motion, work: number): Populations<Binning> {
  const { coordinate, label, states, timeStep, relaxation, descent } = motion;
  const channels = coordinate.channelsOf(label);
  const round = Math.max(timeStep, relaxation / 8);
  const affordable =
    work /
    (roundCost(motion, round) *
      ((DURATION * Math.max(relaxation, descent / 3)) / round) *
      REPLICAS *
      channels.length);
  const wanted = Math.max(USUAL, ...channels.map(({ length, planes }) => (planes ? 0 : length ** 2)));
  const count =
    channels.length * FEWEST * Math.max(1, Math.round(Math.min(PLENTY, wanted, affordable) / FEWEST));
  const groups = rowsOf(repeatedTo(states, REPLICAS * count * coordinate.size), count * coordinate.size).map(
    (points) => ({
      points,
      weights: new Float64Array(count).fill(1 / count),
    }),
  );
  return new Populations(motion, groups, (_columns, { pastTheTop }) => ({
    binCount: (CELLS / CELLS_IN_BIN) * channels.length,
    binOf: (_body, { cell }) => i32.div_u(cell, CELLS_IN_BIN),
    // Importance alone would be best if the heights were right, and equal claims if nothing were known of them.
    claim: (_body, bin, importance) =>
      select(pastTheTop.at(i32.mul(bin, CELLS_IN_BIN)), f64.of(DOWNHILL), f64.sqrt(importance)),
  }));
}

/** Runs the walkers of one attractor until the error of their rates is below the tolerance, or the work is spent. */
export function measureCrossings(
  motion: Motion,
  limits: Limits,
  journal: Journal,
  progress: StepTools["progress"],
): Crossings {
  const { timeStep, relaxation, label, coordinate } = motion;
  return closing(populationsOn(motion, limits.work), (populations) => {
    const { guide, arrays, memory } = populations;
    const exposures = Array.from({ length: REPLICAS }, () => 0);
    const lookAt = (time: number, sums: readonly number[]): Look => ({
      time,
      outflows: [...memory.flux.values],
      exposures: sums,
    });
    const course: Course = {
      block: 0,
      round: timeStep,
      work: 0,
      time: 0,
      lost: 0,
      exposures,
      looks: [lookAt(0, exposures)],
      taken: [],
      spacing: 1,
      done: false,
    };
    guide.refit(0);
    journal.begin({ course, arrays });

    function advance(): void {
      const { round } = course;
      course.work += populations.advance(round, new Random("crossings", limits.seed, label, course.block++));
      course.time += ROUNDS_IN_BLOCK * round;
      const tallies = populations.takeTallies();
      course.exposures = tallies.map(({ weight }, replica) => course.exposures[replica] + weight * round);
      course.lost += mean(tallies.map(({ lost }) => lost));
      const change =
        mean(tallies.map(({ changes }) => changes)) / mean(tallies.map(({ climbers }) => climbers));
      const wanted = (round / timeStep) * Math.min(2, Math.max(0.5, CHANGE / change || 2));
      // Until the climb is filled its heights are far too great, and rounds cut to fit them would use up the work.
      const shortest = Math.max(SHORTEST_ROUND, Math.min(1, relaxation / timeStep / 50));
      course.round =
        timeStep * Math.max(shortest, Math.min(LONGEST_ROUND, wanted > 1 ? Math.round(wanted) : wanted));
      populations.normalise();
      guide.refit(course.block / (course.block + 4));
      keepSnapshot(course, course.block, course.time, 1 / coordinate.cores.length, () =>
        populations.snapshot(),
      );
    }

    while (!course.done) {
      advance();
      const spent = course.work / limits.work;
      if (course.time >= GROWTH * course.looks.at(-1)!.time || (spent >= 1 && course.block % 16 === 0)) {
        course.looks.push(lookAt(course.time, course.exposures));
        const steady = steadyPart(motion, course.looks);
        const error = steady ? errorOf(motion, steady.rates) : Infinity;
        const isLeaking = (course.lost * relaxation) / course.time > MOST_LOST;
        course.done = error < limits.tolerance || spent >= (isLeaking ? 0.2 : steady ? 1 : OVERTIME);
      }
      progress(spent, "measuring the rates");
      journal.offer();
    }
    const { time, taken, round, work, looks } = course;
    const steady = steadyPart(motion, looks);
    const from = steady?.from ?? time / 2;
    return {
      rates: steady?.rates,
      error: steady ? errorOf(motion, steady.rates) : Infinity,
      walkers: pooled(
        taken
          .filter((each) => each.time >= Math.min(from, taken.at(-1)!.time))
          .flatMap(({ groups }) => groups),
      ),
      round,
      remembered: guide.remembered.values.slice(),

      lost: (course.lost * relaxation) / time,
      work,
    };
  });
}
