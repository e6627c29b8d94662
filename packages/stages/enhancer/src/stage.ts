import { chooseMethod, type SampleSet, simulate, stepsWithin } from "@eprnet/dynamics";
import { Random, range, takeRows } from "@eprnet/kernels";
import {
  BadParameter,
  compute,
  Count,
  cutShort,
  defineStage,
  enhancedKind,
  input,
  modelKind,
  NonNegative,
  optional,
  Positive,
  reportLosses,
  requireSameSystem,
  samplesKind,
  seed,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { perturb } from "./perturb.ts";

const Factor = Schema.Finite.check(Schema.isGreaterThanOrEqualTo(1));
/** A costly model gets fewer trajectories, to keep to about these seconds of one core. */
const [TRAJECTORIES, FEWEST, SECONDS] = [1024, 128, 1.5];
const STEP_LIMIT = 4000;

/** Five levels. Samples lie near U = D′·d/2, so the more variables there are, the less D′ needs to rise. */
function noiseLevels(dimension: number): number[] {
  const top = Math.min(32, Math.max(3, 1 + 100 / dimension));
  return [1, 2, 3, 4, 5].map((level) => Number((top ** (level / 5)).toPrecision(3)));
}

function resample(samples: SampleSet, count: number): SampleSet {
  const available = samples.trajectory.length;
  const rows = range(count).map((row) => Math.floor((row * available) / count));
  return {
    ...samples,
    points: takeRows(samples.points, samples.variables.length, rows),
    trajectory: rows.map((row) => samples.trajectory[row]),
  };
}

export const enhancer = defineStage({
  name: "enhancer",
  description: "Makes samples that reach further than the steady state, for the HJB loss.",
  parameters: Schema.Struct({
    factor: optional(
      Schema.Union([Factor, Schema.NonEmptyArray(Factor)]),
      "D′ / D, or a list of them for several noise levels; five levels up to 32 when absent, lower for many variables.",
    ),
    perturbation: optional(
      NonNegative,
      "Instead of simulating, add Gaussian noise of this standard deviation to the samples.",
    ),
    count: optional(Count, "Points in each set; as many as there are samples when absent."),
    timeStep: optional(Positive, "The time step; chosen from the dynamics when absent."),
    duration: optional(
      Positive,
      "The time simulated at each noise level; chosen from the dynamics when absent.",
    ),
    seed,
  }),
  inputs: { model: input(modelKind, "The dynamics."), samples: input(samplesKind, "The starting points.") },
  outputs: { enhanced: enhancedKind },
  inLogarithms: true,
  threads: "many",
  estimate({ parameters: { count, factor, perturbation }, inputs }) {
    const sets = perturbation === undefined ? [factor ?? noiseLevels(1)].flat().length : 1;
    const points = sets * (count ?? inputs.samples?.points ?? 0);
    return {
      points,
      bytes: 64 * points * ((inputs.model?.dimension ?? 2) + 1),
      advice: "Lower the enhancer's count.",
    };
  },
  prepare({ factor, perturbation }): undefined {
    if (factor !== undefined && perturbation !== undefined) {
      throw new BadParameter({
        path: ["perturbation"],
        message: 'Give "factor" or "perturbation", not both.',
      });
    }
  },
  run: ({ parameters, inputs: { model, samples } }) =>
    compute(({ threads, progress, warn }) => {
      requireSameSystem(model, "samples", samples);
      const { perturbation, timeStep, duration } = parameters;
      const random = new Random("enhancer", parameters.seed);
      const count = parameters.count ?? samples.trajectory.length;
      let latest = resample(samples, count);
      if (perturbation !== undefined) return { enhanced: [perturb(model, latest, perturbation, random)] };

      const scheme = samples.simulation?.scheme ?? chooseMethod(model, samples.points);
      const factors = [parameters.factor ?? noiseLevels(model.variables.length)]
        .flat()
        .toSorted((a, b) => a - b);
      // A given duration asks for final states, as in the paper. Otherwise few trajectories run, and are thinned.
      const affordable = stepsWithin(model, scheme, SECONDS) / (2 * STEP_LIMIT * factors.length);
      const trajectories = Math.max(FEWEST, Math.min(TRAJECTORIES, Math.floor(affordable)));
      const snapshots = duration === undefined ? Math.ceil(count / trajectories) : 1;
      if (duration === undefined && trajectories < Math.min(count, TRAJECTORIES))
        warn(
          cutShort(`${trajectories} trajectories ran in place of ${TRAJECTORIES}, since steps are costly.`),
        );
      const enhanced: SampleSet[] = [];
      for (const [level, factor] of factors.entries()) {
        latest = simulate({
          model,
          noise: factor * model.noise,
          scheme: scheme,
          start: resample(latest, Math.ceil(count / snapshots)).points,
          stepLimit: STEP_LIMIT,
          timeStep,
          duration,
          snapshots,
          random,
          threads,
          progress: (fraction) => progress((level + fraction) / factors.length, `${factor} D`),
        });
        // Levels of our own choosing end where the noise throws trajectories out; that is no fault of the model.
        const { lost, started } = latest.simulation!;
        if (parameters.factor === undefined && level > 0 && lost > 0.2 * started) break;
        if (parameters.factor !== undefined || lost > 0.2 * started) reportLosses(latest, warn);
        enhanced.push(latest);
      }
      return { enhanced };
    }),
});
