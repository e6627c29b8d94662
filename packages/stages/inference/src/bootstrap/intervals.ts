import { searchOf } from "@eprnet/attractors";
import { type Interval, type Model, rateProbeOf, type View } from "@eprnet/dynamics";
import {
  boundsOf,
  columnMoments,
  deviation,
  dot,
  mean,
  quantile,
  Random,
  range,
  takeRows,
  thinRows,
} from "@eprnet/kernels";
import type { Score, StepTools } from "@eprnet/stage";
import type { Analysis, Position } from "@eprnet/stage/kinds/analysis";
import type { Inference, Uncertainty } from "@eprnet/stage/kinds/inference";
import type { Series } from "@eprnet/stage/kinds/series";
import { Cores } from "../cores.ts";
import { type SteadyState, steadyStateOf, type Survey } from "./steady-state.ts";

interface Given {
  readonly model: Model;
  readonly inference: Inference;
  readonly series: Series;
  readonly analysis: Analysis;
  readonly score?: Score;
  readonly view: View;
}

const LANES = 256;
/** The snapshots of all lanes span this many times the data, within these bounds on their number. */
const [SPAN, FEWEST, MOST] = [10, 2e5, 8e5];
/** The time between two snapshots, times the drift's fastest rate at the 90th percentile of the data. */
const PAUSE = 0.6;
/** The mean count below which a node has no band. */
const TELLING = 5;

/** Student's 97.5% point, to within 1% from nine degrees of freedom on. */
const studentFactor = (replicates: number): number => 1.96 + 2.6 / (replicates - 1);

function surveyOf({ model, series, inference, view }: Given, effort: number, { threads }: StepTools): Survey {
  const size = model.variables.length;
  const { low, high } = boundsOf(view.project(series.points), view.axes.length);
  const pause = PAUSE / quantile(rateProbeOf(model)(thinRows(series.points, size, 2000)), 0.9);
  const random = new Random("starts");
  return {
    view,
    cores: new Cores(model, columnMoments(series.points, size).deviation),
    box: Array.from(low, (end, axis) => [end, high[axis]]),
    side: view.axes.length === 1 ? 61 : 31,
    start: takeRows(
      series.points,
      size,
      range(LANES).map(() => random.below(series.time.length)),
    ),
    snapshots: Math.ceil(
      (effort * Math.max(FEWEST, Math.min(MOST, (SPAN * inference.facts.duration) / pause))) / LANES,
    ),
    pause,
    threads,
  };
}

/** −ln of the density at a point, from the nodes around it. */
function heightAt({ masses }: SteadyState, { box, side }: Survey, point: readonly number[]): number {
  const places = point.map((x, axis) => ((side - 1) * (x - box[axis][0])) / (box[axis][1] - box[axis][0]));
  const weights = masses.map((_, node) =>
    places.reduce(
      (product, place, axis) =>
        product * Math.max(0, 1 - Math.abs((Math.floor(node / side ** axis) % side) - place)),
      1,
    ),
  );
  return -Math.log(dot(weights, masses));
}

function bandOf(states: readonly SteadyState[], { view, box, side }: Survey): Uncertainty["band"] {
  const nodes = range(side ** box.length);
  const told = nodes.filter((node) => mean(states.map(({ counts }) => counts[node])) >= TELLING);
  const usual = Float64Array.from(told, (node) => mean(states.map(({ masses }) => masses[node])));
  const heights = states.map(({ masses }) => {
    // An empty node stands for half a sample.
    const own = usual.map((mass, at) => -Math.log(masses[told[at]] || mass / (2 * TELLING)));
    const centre = dot(own, usual) / usual.reduce((total, mass) => total + mass, 0);
    return own.map((height) => height - centre);
  });
  const halfWidths = Array.from(nodes, (): number | null => null);
  told.forEach(
    (node, at) =>
      (halfWidths[node] = Number(
        (studentFactor(states.length) * deviation(heights.map((own) => own[at]))).toPrecision(3),
      )),
  );
  return { ...view.coordinates, box, side, halfWidths };
}

/** For each replicate, the model's attractor that each of its own stands for; −1 for a second claimant, or one of another kind. */
function matches({ model, inference }: Given, cores: Cores, progress: StepTools["progress"]): number[][] {
  const kinds = searchOf(model).sets.map(({ kind }) => kind);
  return inference.replicates.map((replicate, at, { length }) => {
    progress((0.2 * at) / length);
    const { sets, field } = searchOf(replicate);
    const homes = sets.map(({ points, kind }) => {
      const home = cores.nearest(field.space.toModel(points), 0);
      return kinds[home] === kind ? home : -1;
    });
    return homes.map((home, own) => (homes.indexOf(home) === own ? home : -1));
  });
}

/** Each finding keeps the analysis's value. Its interval is the replicates' scatter, on a scale where that is symmetric. */
export function uncertaintyOf(
  given: Given,
  { effort, seed }: { readonly effort: number; readonly seed: number },
  tools: StepTools,
): Uncertainty {
  const { inference, analysis, score, view } = given;
  const survey = surveyOf(given, effort, tools);
  const { cores } = survey;
  const found = matches(given, cores, tools.progress);
  const states = inference.replicates.map((replicate, at, { length }) => {
    tools.progress(0.2 + (0.8 * at) / length);
    return steadyStateOf(replicate, survey, new Random("bootstrap", seed, at));
  });
  const factor = studentFactor(states.length);
  // Where most runs leave some well unseen, their scatter is nil and says nothing.
  const mixed = mean(states.map((state) => Number(state.mixed))) > 0.5;
  /** Undefined where some replicate has no value. `own` is the interval that the analysis gave. */
  function about(
    value: number,
    statistic: (state: SteadyState) => number,
    own?: readonly number[],
  ): Interval | undefined {
    const reach = Math.hypot(factor * deviation(states.map(statistic)), own ? (own[1] - own[0]) / 2 : 0);
    return mixed && Number.isFinite(reach + value) ? [value - reach, value + reach] : undefined;
  }
  const mapped = (interval: Interval | undefined, back: (end: number) => number): Interval | undefined =>
    interval && [back(interval[0]), back(interval[1])];
  const placeOf = (position: Position, names: readonly string[]): number[] =>
    names.map((name) => position[name]);

  const { attractors, transitions, landscape, reducedLandscape } = analysis.findings;
  const homes = new Map(
    attractors.map(({ name, position }) => [
      name,
      cores.nearest(Float64Array.from(placeOf(position, analysis.variables)), 0),
    ]),
  );
  const logOdds = (probability: number): number => Math.log(probability / (1 - probability));
  const { variables } = view.coordinates;
  const shape = [landscape, reducedLandscape].find((each) => each?.variables.join() === variables.join());
  const landmarks = new Map(
    [...(shape?.minima ?? []), ...(shape?.passes ?? [])].map(({ name, position }) => [
      name,
      placeOf(position, variables),
    ]),
  );
  const rate = score?.entropyProduction && {
    value: Math.max(0, score.entropyProduction.value - inference.entropyProductionBias),
    standardError: Math.hypot(
      deviation(states.map(({ entropyProduction }) => entropyProduction)),
      score.entropyProduction.standardError,
    ),
  };
  return {
    replicates: states.length,
    attractors: attractors.map(({ name, probability, probabilityInterval }) => {
      const home = homes.get(name)!;
      const own = probabilityInterval?.map(logOdds);
      const odds = about(
        logOdds(probability ?? NaN),
        ({ probabilities }) => logOdds(probabilities[home]),
        own?.every(Number.isFinite) ? own : undefined,
      );
      return {
        name,
        appears: mean(found.map((each) => Number(each.includes(home)))),
        probability: mapped(odds, (end) => 1 / (1 + Math.exp(-end))),
      };
    }),
    otherAttractors: mean(found.map((own) => Number(own.includes(-1)))),
    barriers: (shape?.barriers ?? []).flatMap(({ from, to, pass, heightOverNoise, errorOverNoise = 0 }) => {
      const rise = (state: SteadyState): number =>
        heightAt(state, survey, landmarks.get(pass)!) - heightAt(state, survey, landmarks.get(from)!);
      const interval = mapped(about(heightOverNoise, rise, [-errorOverNoise, errorOverNoise]), (end) =>
        Math.max(0, end),
      );
      return interval ? [{ from, to, pass, heightOverNoise: interval }] : [];
    }),
    passageTimes: transitions.flatMap(({ from, to, passageTime }) => {
      const logTime = (state: SteadyState): number => state.logTime(homes.get(from)!, homes.get(to)!);
      const interval = mapped(
        about(Math.log(passageTime?.value ?? NaN), logTime, passageTime?.interval?.map(Math.log)),
        Math.exp,
      );
      return interval ? [{ from, to, interval }] : [];
    }),
    entropyProduction: rate && {
      ...rate,
      interval: [
        Math.max(0, rate.value - factor * rate.standardError),
        rate.value + factor * rate.standardError,
      ],
    },
    band: bandOf(mixed ? states : [], survey),
  };
}
