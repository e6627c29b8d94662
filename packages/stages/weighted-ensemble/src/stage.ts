import { searchOf } from "@eprnet/attractors";
import { equallyWeighted, View } from "@eprnet/dynamics";
import { concatenate, drawByWeight, Random, takeRows, thinRows } from "@eprnet/kernels";
import {
  badInput,
  compute,
  defaulted,
  defineStage,
  input,
  modelKind,
  optionalInput,
  Positive,
  reportLosses,
  requireSameSystem,
  samplesKind,
  seed,
  type StepTools,
  weightedKind,
} from "@eprnet/stage";
import { gaussiansOf, joined, plainSamples, spreadOverView, TOLERANCE, weigh } from "@eprnet/steady-state";
import { checkViewNames, chooseView, opened, viewSettings } from "@eprnet/views";
import * as Schema from "effect/Schema";

/** The work on the view at an effort of 1. */
const VIEW_WORK = 5e9;
/** The states from which a view is chosen. */
const VIEWED = 4000;

export const weightedEnsemble = defineStage({
  name: "weighted-ensemble",
  description:
    "Finds each attractor's probability, the rates between them, and samples that reach over the passes.",
  parameters: Schema.Struct({
    tolerance: defaulted(
      Positive,
      TOLERANCE,
      "It stops when every probability and rate of escape has this relative standard error.",
    ),
    effort: defaulted(
      Positive,
      1,
      "Multiplies the limit on work, which is about six seconds on two cores for each well.",
    ),
    ...viewSettings,
    seed,
  }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: optionalInput(
      samplesKind,
      "Plain samples, which are passed on if there is one attractor, and otherwise only say how many to give.",
    ),
  },
  outputs: { weighted: weightedKind, samples: samplesKind },
  inLogarithms: true,
  threads: "many",
  estimate: ({ inputs }) => ({
    points: inputs.samples?.points,
    bytes: 3e8 + 64 * (inputs.samples?.points ?? 0) * (inputs.model?.dimension ?? 2),
  }),
  run: ({ parameters, inputs: { model, samples } }) =>
    compute((tools) => {
      if (samples) requireSameSystem(model, "samples", samples);
      if (parameters.variables) checkViewNames(model, "variables", parameters.variables);
      const { noise } = model;
      const { effort, seed: name } = parameters;
      const search = searchOf(model);
      if (search.sets.length < 2) {
        if (!samples)
          throw badInput(
            'The model has no two attractors to weigh. Wire a sampler to "samples", or use one in place of this step.',
          );
        return { weighted: equallyWeighted(samples, noise), samples };
      }

      const during = (from: number, to: number): StepTools => ({
        ...tools,
        progress: (fraction, note) => tools.progress(from + (to - from) * fraction, note),
      });
      const weighing = weigh(model, search, parameters, during(0, 0.65));
      const { kinetics, crossings, motions } = weighing;
      const groups = crossings.map(({ walkers }) => walkers);
      const shares = kinetics?.probabilities.map(({ value }) => value) ?? groups.map(() => 1 / groups.length);
      const likeliest = motions[shares.indexOf(Math.max(...shares))];
      const steady = plainSamples(likeliest, joined(groups, shares), effort, samples);
      reportLosses(steady, tools.warn);
      if (!kinetics) {
        const unmixed = { ...steady, simulation: { ...steady.simulation!, memory: 1 } };
        return { weighted: equallyWeighted(unmixed, noise), samples: unmixed };
      }

      // A view must part the wells, however rare one of them is.
      const [size, random] = [model.variables.length, new Random("view", name)];
      const wells = concatenate(
        groups.map(({ points, weights }) =>
          takeRows(points, size, drawByWeight(weights, Math.ceil(VIEWED / shares.length), random)),
        ),
      );
      const chosen = chooseView(model, wells, parameters, shares);
      const valley = concatenate(groups.map(({ points }) => thinRows(points, size, VIEWED)));
      const view = new View(
        model,
        parameters.variables || !parameters.components ? chosen : opened(model, chosen, valley),
      );
      const spread = view.isFull
        ? groups
        : spreadOverView(
            weighing,
            kinetics,
            view,
            { seed: name, work: effort * VIEW_WORK },
            during(0.7, 1).progress,
          );
      const weighted = {
        variables: steady.variables,
        noise,
        ...joined(spread, shares),
        view: view.isFull ? undefined : view.coordinates.variables,
        derived: view.coordinates.derived,
        // Round a cycle no few Gaussians tell how the walls go on.
        gaussians:
          view.isFull || search.field.turns || search.sets.some(({ kind }) => kind !== "point")
            ? undefined
            : groups.flatMap((walkers, label) =>
                gaussiansOf(motions[label], walkers, view).map((each) => ({
                  ...each,
                  weight: each.weight * shares[label],
                })),
              ),
        kinetics,
      };
      return { weighted, samples: steady };
    }),
});
