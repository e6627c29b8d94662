import { concatenate, Random, takeColumns, thinRows } from "@eprnet/kernels";
import { fitBinned } from "@eprnet/network";
import { binCoverage, compilePotential, networkRepresentation } from "@eprnet/potentials";
import {
  compute,
  Count,
  defaulted,
  defineStage,
  input,
  modelKind,
  optional,
  potentialKind,
  requireSameSystem,
  requireSubsystem,
  samplesKind,
  seed,
} from "@eprnet/stage";
import { projectSamples } from "@eprnet/views";
import { withMinimumAtZero } from "@eprnet/wells";
import * as Schema from "effect/Schema";

const CHUNK = 8192;
const KEPT_SAMPLES = 4000;

export const gpReducer = defineStage({
  name: "gp-reducer",
  description: "Reduces a full potential to one or two variables by gradient projection (the GP loss).",
  parameters: Schema.Struct({
    variables: optional(
      Schema.NonEmptyArray(Schema.String).check(Schema.isMaxLength(2)),
      "One or two variables; the pair that best separates the samples when absent.",
    ),
    hidden: defaulted(Schema.NonEmptyArray(Count), [12, 12], "The widths of the hidden layers."),
    seed,
  }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: input(samplesKind, "Samples of the steady state; the more the better."),
    potential: input(potentialKind, "The potential in all variables."),
  },
  outputs: { potential: potentialKind },
  inLogarithms: true,
  threads: "many",
  run: ({ parameters, inputs: { model, samples, potential } }) =>
    compute(({ threads, progress }) => {
      requireSameSystem(model, "potential", potential);
      if (parameters.variables) requireSubsystem(model, "variables", { variables: parameters.variables });
      const { view, points, bins } = projectSamples(model, samples, parameters);
      const { axes } = view;
      const size = model.variables.length;
      const evaluate = compilePotential(potential);
      // The gradient of the reduced potential is the mean of ∇_z U over the steady state at fixed z.
      const slopes: Float64Array[] = [];
      for (let start = 0; start < samples.points.length; start += CHUNK * size) {
        slopes.push(
          takeColumns(evaluate(samples.points.subarray(start, start + CHUNK * size)).gradient, size, axes),
        );
        progress((0.8 * start) / samples.points.length);
      }
      const random = new Random("gp-reducer", parameters.seed);
      const network = fitBinned({
        points,
        bins,
        targets: concatenate(slopes),
        of: "gradient",
        hidden: parameters.hidden,
        random,
        threads,
      });
      const kept = thinRows(points, axes.length, KEPT_SAMPLES);
      const reduced = {
        variables: view.coordinates.variables,
        noise: model.noise,
        method: "gradient projection",
        representation: networkRepresentation(network),
        offset: 0,
        samples: kept,
        coverage: binCoverage(bins),
      };
      return {
        potential: withMinimumAtZero(reduced, kept, view.variables),
      };
    }),
});
