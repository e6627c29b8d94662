import { AttractorSearch, hasFinished, modelField, searchOf, type VectorField } from "@eprnet/attractors";
import {
  equationsOf,
  fieldOf,
  haveMixed,
  type Kinetics,
  type Model,
  type SampleSet,
  Space,
  variableNames,
  View,
  type WeightedSamples,
} from "@eprnet/dynamics";
import { closing, concatenate, Random, range, takeRows, thinRows } from "@eprnet/kernels";
import { MOST_PATH_VARIABLES, noiseShapeOf } from "@eprnet/paths";
import { compileForce, coverageOf, covered, type Potential, type ProjectedForce } from "@eprnet/potentials";
import { cutShort, failedTests, type Score, type StepTools, warningWithFix } from "@eprnet/stage";
import type { Analysis } from "@eprnet/stage/kinds/analysis";
import { TOLERANCE, weigh } from "@eprnet/steady-state";
import { type Landscape, landscapeOf } from "@eprnet/wells";
import { withBarrierErrors } from "./barrier-errors.ts";
import { attractorName, describeAttractor, describeSaddle, orbitsOf } from "./describe-states.ts";
import { fluxOf } from "./flux.ts";
import { leakOf } from "./leak.ts";
import { describeWeight, roughness } from "./probabilities.ts";
import { rankedStates } from "./ranking.ts";
import { limitSetsOf } from "./reduced-force.ts";
import { Simulator } from "./simulator.ts";
import { describeSingleWell } from "./single-well.ts";
import { attempt, type Study } from "./study.ts";
import { describeTopography, minimaOf, shapeOf } from "./topography.ts";
import { type TransitionLimits, transitionsOf, withRoutes } from "./transitions.ts";

const MOST_SAMPLES = 4096;
/** The `passageSteps` that make the weighted ensemble's usual work. */
const STEPS_IN_EFFORT = 6e7;

export interface Subject {
  readonly model: Model;
  readonly samples: SampleSet;
  readonly potential: Potential;
  readonly reduced?: Potential;
  readonly force?: ProjectedForce;
  readonly weighted?: WeightedSamples;
  readonly score?: Score;
  readonly reducedScore?: Score;
}

function thinned({ points, trajectory, variables, simulation }: SampleSet, random: Random): Study["samples"] {
  // Rows are drawn at random, since evenly spaced ones could fall on a few trajectories.
  const rows = random.shuffle(range(trajectory.length)).subarray(0, MOST_SAMPLES);
  return {
    points: takeRows(points, variables.length, rows),
    trajectory: rows.map((row) => trajectory[row]),
    simulation,
  };
}

function forceLimitSets(
  { model, force, potential, reduced }: Subject,
  { samples }: Study,
): ReturnType<typeof limitSetsOf> | undefined {
  if (!force) return undefined;
  const { variables, project } = new View(model, force);
  const points = project(samples.points);
  // The force is a mean over samples, so it holds only near them, wherever the potential does.
  const domain = {
    ...(reduced ?? potential),
    variables: force.variables,
    coverage: coverageOf(points, variables.length),
  };
  return limitSetsOf(compileForce(force), variables, points, (point) => covered(domain, point)[0] === 1);
}

function findAll(
  subject: Subject,
  study: Study,
  limits: TransitionLimits,
  progress: StepTools["progress"],
): Analysis {
  const { model } = subject;
  const { field, coefficients, samples, warn } = study;
  const { space } = field;
  const search = searchOf(model);
  const onAttractors = search.field.space.toModel(
    concatenate(search.sets.map(({ points }) => thinRows(points, space.size, 8))),
  );
  // A potential that failed its tests gives no wells, barriers or heights.
  const prepared = (potential?: Potential, score?: Score): Landscape | undefined =>
    potential && failedTests(score).length === 0
      ? attempt("the extent of the landscape", warn, () =>
          landscapeOf(model, potential, samples.points, onAttractors),
        )
      : undefined;
  const [main, beside] = [
    prepared(subject.potential, subject.score),
    prepared(subject.reduced, subject.reducedScore),
  ];
  const full = main?.view.isFull ? main : undefined;

  progress(0.05, "attractors");

  const shapes = [main, beside].map(
    (landscape, at) =>
      landscape && attempt("the minima and passes", warn, () => shapeOf(landscape, search, at ? "r" : "")),
  );
  const minima = full && shapes[0] ? minimaOf(shapes[0], space.names) : new Float64Array();
  const found = attempt("the attractors", warn, () => rankedStates(study, search, minima));
  progress(0.3, "transitions");
  const routed = found && attempt("the transitions", warn, () => withRoutes(study, full, found, limits));
  const states = routed?.states ?? found;
  const { attractors = [], shares = [] } = states ?? {};

  const moves = routed && transitionsOf(study, routed, limits);
  const chosen = states?.weighing;
  const doubt = chosen
    ? roughness(chosen, attractorName)
    : attractors.length > 0 &&
      warningWithFix(
        "analysis-no-probabilities",
        "Trajectories did not move between the attractors, so their shares are no probabilities, and none is given.",
        "Wire a weighted-ensemble step to the analyzer, or raise its effort.",
      );
  if (doubt) warn(doubt);
  const saddles = moves?.saddles ?? states?.unstable ?? [];
  const connections = saddles.map((saddle) =>
    (states?.passes.find((pass) => pass.saddle === saddle)?.sides ?? [])
      .map(({ label }) => label)
      .sort((a, b) => a - b),
  );
  progress(0.8, "barriers");
  const [shape, reducedShape] = [main, beside].map(
    (landscape, at) =>
      landscape &&
      shapes[at] &&
      attempt("the barriers", warn, () => {
        const { topography, curves } = describeTopography(study, landscape, shapes[at]!, states);
        const score = at ? subject.reducedScore : subject.score;
        return { topography: withBarrierErrors(study, model, landscape, topography, score), curves };
      }),
  );
  const current =
    full && attempt("the flux", warn, () => fluxOf(coefficients, space.names, full, samples.points));
  const projected = attempt("the limit sets of the reduced force", warn, () =>
    forceLimitSets(subject, study),
  );

  const leak = states && attempt("the lifetime", warn, () => leakOf(study, states));
  const lone = attractors.length === 1 && hasFinished(search) && !leak ? attractors[0].fixed : undefined;
  const singleWell =
    lone && attempt("the shape of the well", warn, () => describeSingleWell(field, lone, samples.points));

  return {
    variables: space.names,
    noise: model.noise,
    findings: {
      attractors: attractors.map((set, at) =>
        describeAttractor(space, main, set, at, { ...describeWeight(chosen, at), sampleShare: shares[at] }),
      ),
      probabilitySource: chosen?.source ?? "none",
      samplesMixed: attractors.length > 1 ? chosen?.source === "samples" || haveMixed(samples) : undefined,
      saddles: saddles.map((saddle, at) => describeSaddle(space, main, saddle, at, connections[at])),
      transitions: moves?.transitions ?? [],
      landscape: shape?.topography,
      reducedLandscape: reducedShape?.topography,
      limitSets: projected?.limitSets,
      entropyProductionShares: current?.shares,
      singleWell,
      leak,
    },
    curves: [
      ...orbitsOf(space, attractors),
      ...[moves, shape, reducedShape, projected].flatMap((part) => part?.curves ?? []),
    ],
    flux: current?.flux,
  };
}

/** Never fails: a part that cannot be done becomes a warning. */
export function analyse(
  subject: Subject,
  settings: TransitionLimits & { readonly passageSteps: number; readonly seed: number },
  tools: StepTools,
): Analysis {
  const [{ model, weighted }, { warn, progress, threads }] = [subject, tools];
  function kineticsOf(search: AttractorSearch): Kinetics | undefined {
    const isComplete =
      weighted && (weighted.kinetics?.attractors ?? search.sets).length === search.sets.length;
    if (isComplete || settings.passageSteps === 0) return isComplete ? weighted.kinetics : undefined;
    const effort = settings.passageSteps / STEPS_IN_EFFORT;
    return weigh(
      model,
      search,
      { seed: settings.seed, effort, tolerance: TOLERANCE },
      { ...tools, progress: () => {} },
    ).kinetics;
  }
  const analysis = attempt("its bearings", warn, () => {
    const random = new Random("analyzer", settings.seed);
    const samples = thinned(subject.samples, random);
    const equations = equationsOf(model);
    const space = Space.standardising(model.variables, samples.points);
    const drift = modelField(model, space, space.fromModel(samples.points));
    const field: VectorField = { ...drift, admits: (point) => space.holds(point) && drift.admits(point) };
    const isSmall = space.size <= MOST_PATH_VARIABLES;
    if (!isSmall)
      warn(
        cutShort(
          `Saddles and transition paths are not sought in more than ${MOST_PATH_VARIABLES} variables.`,
        ),
      );
    const coefficients = fieldOf(equations);
    const shape = noiseShapeOf(equations, coefficients, space);
    return closing(new Simulator(model, space, subject.samples, random, threads), (simulator) =>
      findAll(
        subject,
        {
          field,
          coefficients,
          shape,
          simulator,
          samples,
          kineticsOf,
          isWeighted: weighted !== undefined,
          isSmall,
          random,
          warn,
        },
        settings,
        progress,
      ),
    );
  });
  const findings = { attractors: [], probabilitySource: "none", saddles: [], transitions: [] } as const;
  return analysis ?? { variables: variableNames(model), noise: model.noise, findings, curves: [] };
}
