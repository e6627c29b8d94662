import { equationsOf, projectedDiffusion, projectedDrifts } from "@eprnet/dynamics";
import { type Bins, compileFormulas, mean, Random } from "@eprnet/kernels";
import { fitBinned, type Network } from "@eprnet/network";
import {
  compute,
  Count,
  defaulted,
  defineStage,
  forceKind,
  input,
  modelKind,
  optionalInput,
  samplesKind,
  seed,
  weightedKind,
} from "@eprnet/stage";
import { projectSamples, viewSettings } from "@eprnet/views";
import * as Schema from "effect/Schema";

/**
 * The entries of each bin's mean diffusion matrix as ln a₁₁, ln a₂₂ and atanh of the correlation, given to
 * each of its points. Any values of these make a positive matrix, so a fit to them cannot turn singular.
 */
function diffusionCodes(bins: Bins, entries: readonly Float64Array[]): Float64Array[] {
  const [first, second, mixed] = entries.map((entry) => bins.means(entry, 1));
  const codes = [first, ...(second ? [second] : [])].map((diagonal) => diagonal.map(Math.log));
  if (mixed)
    codes.push(
      mixed.map((entry, cell) => Math.atanh((0.999 * entry) / Math.sqrt(first[cell] * second[cell]))),
    );
  return codes.map((code) => Float64Array.from(bins.cells, (cell) => code[cell]));
}

/** Whether the mean of a diffusion matrix, given by its entries at each sample, has no inverse. */
function isSingular(entries: readonly Float64Array[]): boolean {
  const [first, second = 1, mixed = 0] = entries.map(mean);
  return !(mixed ** 2 < (1 - 1e-9) * first * second);
}

export const forceProjector = defineStage({
  name: "force-projector",
  description: "Learns the mean drift of one or two variables over the steady state (the P-For loss).",
  parameters: Schema.Struct({
    ...viewSettings,
    hidden: defaulted(
      Schema.NonEmptyArray(Count),
      [12, 12],
      "The widths of the hidden layers of each component.",
    ),
    seed,
  }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: input(samplesKind, "Samples of the steady state; the more the better."),
    weighted: optionalInput(weightedKind, "Weighted samples, which carry the force over the passes."),
  },
  outputs: { force: forceKind },
  inLogarithms: true,
  threads: "many",
  run: ({ parameters, inputs: { model, samples, weighted } }) =>
    compute(({ threads, progress }) => {
      const { view, states, points, bins } = projectSamples(model, samples, parameters, weighted);
      const { axes } = view;
      const equations = equationsOf(model);
      const matrix = projectedDiffusion(equations, view);
      const formulas =
        matrix && (axes.length === 1 ? [matrix[0][0]] : [matrix[0][0], matrix[1][1], matrix[0][1]]);
      const entries = formulas?.map((formula) => compileFormulas([formula], equations.variables)(states));
      const singular = (entries && isSingular(entries)) || undefined;
      const random = new Random("force-projector", parameters.seed);
      const all = [
        ...projectedDrifts(model, view, states),
        ...(entries && !singular ? diffusionCodes(bins, entries) : []),
      ];
      const networks = all.map((targets, index): Network => {
        progress(index / all.length);
        return fitBinned({
          points,
          bins,
          targets,
          of: "value",
          hidden: index < axes.length ? parameters.hidden : [6],
          random,
          threads,
        });
      });
      const components = networks.splice(0, axes.length);
      const diffusion = networks.length > 0 ? networks : undefined;
      return { force: { ...view.coordinates, noise: model.noise, components, diffusion, singular } };
    }),
});
