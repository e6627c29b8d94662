import { diffusionMatrix, equationsOf } from "@eprnet/dynamics";
import { type Bins, compileFormulas, Random } from "@eprnet/kernels";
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
  projectSamples,
  reducedVariables,
  samplesKind,
  seed,
  weightedKind,
} from "@eprnet/stage";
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

export const forceProjector = defineStage({
  name: "force-projector",
  description: "Learns the mean drift of one or two variables over the steady state (the P-For loss).",
  parameters: Schema.Struct({
    variables: reducedVariables,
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
  threads: "many",
  run: ({ parameters, inputs: { model, samples, weighted } }) =>
    compute(({ threads, progress }) => {
      const { variables, axes, states, points, bins } = projectSamples(
        model,
        samples,
        parameters.variables,
        weighted,
      );
      const equations = equationsOf(model);
      const matrix = equations.diffusion && diffusionMatrix(axes.map((axis) => equations.diffusion![axis]));
      const entries =
        matrix && (axes.length === 1 ? [matrix[0][0]] : [matrix[0][0], matrix[1][1], matrix[0][1]]);
      const [drifts, diffusions] = [axes.map((axis) => equations.drift[axis]), entries ?? []].map(
        (formulas) => formulas.map((formula) => compileFormulas([formula], equations.variables)(states)),
      );
      const random = new Random("force-projector", parameters.seed);
      const all = [...drifts, ...(entries ? diffusionCodes(bins, diffusions) : [])];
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
      return { force: { variables, noise: model.noise, components, diffusion: entries && networks } };
    }),
});
