import { type Kinetics, variableNames, type View } from "@eprnet/dynamics";
import { evaluate, gradientOf } from "@eprnet/expressions";
import { closing, dot, mean, quantile, Random, range, rowOf, takeRows } from "@eprnet/kernels";
import type { StepTools } from "@eprnet/stage";
import type { Crossings, Limits } from "./crossings.ts";
import type { Journal } from "./journal.ts";
import { type Motion, Populations, roundCost, ROUNDS_IN_BLOCK, type Walkers } from "./populations.ts";
import type { Weighing } from "./rates.ts";
import { normalised, pooled } from "./samples.ts";
import { keepSnapshot, type Snapshots } from "./snapshots.ts";
import { ViewBins } from "./view-bins.ts";

/** Walkers climb this many D above the highest pass, and at most that many above their own well's floor. */
const [HEADROOM, HIGHEST] = [8, 70];
/** A well's outer walls are steeper than its passes, so rounds are this much shorter than for the crossings. */
const SHORTER = 5;
/** In relaxation times; the first third is a warm-up. */
const DURATION = 12;
/** Walkers for each attractor. */
const [FEWEST, PLENTY] = [200, 12_000];

/** The least weight of a cell that each attractor's population is to reach. */
function floorsOf({ rates, probabilities: all }: Kinetics, motions: readonly Motion[]): number[] {
  const [probabilities, { length }] = [all.map(({ value }) => value), all];
  const onPasses = probabilities.map(
    (probability, label) =>
      probability *
      motions[label].relaxation *
      length *
      mean(rates.flatMap((own) => own.slice(label * length, (label + 1) * length))),
  );
  const least = Math.exp(-HEADROOM) * Math.min(...onPasses);
  return probabilities.map((probability) => Math.max(Math.exp(-HIGHEST), least / probability));
}

/** The gradient of each coordinate at a population's heaviest walker. Cells only steer walkers, so flat ones will do. */
function tangentsOf({ model }: Motion, { formulas }: View, { points, weights }: Walkers): Float64Array[] {
  const names = variableNames(model);
  const state = rowOf(points, names.length, weights.indexOf(quantile(weights, 1)));
  return formulas.map((formula) =>
    Float64Array.from(gradientOf(formula, names), (slope) =>
      evaluate(slope, (used) => state[names.indexOf(used)]),
    ),
  );
}

function spreadOf({ points, weights }: Walkers, tangent: Float64Array): number {
  const moment = (of: (x: number) => number): number =>
    weights.reduce(
      (sum, weight, row) => sum + weight * of(dot(tangent, rowOf(points, tangent.length, row))),
      0,
    );
  const centre = moment((x) => x);
  return Math.sqrt(moment((x) => (x - centre) ** 2));
}

/** Spreads an attractor's walkers over the plane of a view. Returns its samples from both phases, with a total weight of 1. */
function spreadOne(
  motion: Motion,
  { walkers: given, round: longer, remembered }: Crossings,
  floor: number,
  view: View,
  limits: Omit<Limits, "tolerance">,
  journal: Journal,
  progress: StepTools["progress"],
): Walkers {
  const { coordinate, relaxation } = motion;
  const round = longer / SHORTER;
  const affordable = limits.work / (ROUNDS_IN_BLOCK * roundCost(motion, round));
  const blocks = Math.ceil(
    Math.max(3, Math.min((DURATION * relaxation) / (ROUNDS_IN_BLOCK * round), affordable / FEWEST)),
  );
  const walkers = Math.max(FEWEST, Math.min(PLENTY, Math.floor(affordable / blocks)));
  const order = motion.random.shuffle(range(given.weights.length));
  const rows = range(walkers).map((at) => order[at % order.length]);
  const start = {
    points: takeRows(given.points, coordinate.size, rows),
    weights: normalised(takeRows(given.weights, 1, rows)),
  };
  const tangents = tangentsOf(motion, view, given);
  const plan = { tangents, spreads: tangents.map((tangent) => spreadOf(given, tangent)), floor };

  return closing(
    new Populations(motion, [start], (columns, guide) => new ViewBins(columns, guide, plan)),
    (populations) => {
      const { bins, guide, arrays } = populations;
      guide.remembered.values.set(remembered);
      guide.refit(1);
      const course: Snapshots & { block: number } = { block: 0, taken: [], spacing: 1 };
      journal.begin({ course, arrays });
      while (course.block < blocks) {
        populations.advance(round, new Random("view", limits.seed, motion.label, course.block++));
        if (course.block <= blocks / 3) bins.refit(walkers, ROUNDS_IN_BLOCK);
        else
          keepSnapshot(course, course.block, course.block * round, 1 / coordinate.cores.length, () =>
            populations.snapshot(),
          );
        progress(course.block / blocks, "spreading over the view");
        journal.offer();
      }
      const both = pooled([pooled(course.taken.flatMap(({ groups }) => groups)), given]);
      return { ...both, weights: normalised(bins.calibrated(both)) };
    },
  );
}

/** Each attractor's walkers, after they have also been spread over a view. */
export const spreadOverView = (
  { motions, crossings, journal }: Weighing,
  kinetics: Kinetics,
  view: View,
  { seed, work }: Omit<Limits, "tolerance">,
  progress: StepTools["progress"],
): Walkers[] =>
  floorsOf(kinetics, motions).map((floor, label, { length }) =>
    spreadOne(
      motions[label],
      crossings[label],
      floor,
      view,
      { seed, work: work / length },
      journal,
      (fraction, note) => progress((label + fraction) / length, note),
    ),
  );
