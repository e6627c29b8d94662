import { equationsOf, fieldOf, turnsIn } from "@eprnet/dynamics";
import { Random, thinRows } from "@eprnet/kernels";
import { NonFiniteLoss, widen } from "@eprnet/network";
import { networkRepresentation, type Potential } from "@eprnet/potentials";
import {
  badInput,
  BadParameter,
  compute,
  defineStage,
  enhancedKind,
  forceKind,
  input,
  modelKind,
  optionalInput,
  potentialKind,
  requireSameSystem,
  requireSpreadingNoise,
  requireSubsystem,
  samplesKind,
  StepFailed,
  type StepTools,
  weightedKind,
} from "@eprnet/stage";
import { type Projection, projectSamples } from "@eprnet/views";
import { withMinimumAtZero } from "@eprnet/wells";
import { fitLarge, LARGE_WIDTHS } from "./adam/large-recipe.ts";
import { fitByAdam } from "./adam/paper-recipe.ts";
import { domainOf } from "./domain.ts";
import type { Fit, Problem } from "./fit.ts";
import { fitByGaussNewton } from "./gauss-newton/recipe.ts";
import { PAPER_SETTINGS, TrainerParameters } from "./parameters.ts";
import { givenIn, ignoredSettings, parametersOf, recipeFor, sizesFor } from "./recipes.ts";
import { reducedProblem } from "./reduced/problem.ts";
import { fitReduced } from "./reduced/recipe.ts";

const KEPT_SAMPLES = 4000;

async function fit(
  problem: Problem,
  scatter: number | undefined,
  joined: Projection | undefined,
  settings: TrainerParameters,
  tools: StepTools,
): Promise<Fit> {
  const recipe = recipeFor(settings, problem.field.dimension, scatter !== undefined);
  ignoredSettings(settings, recipe).forEach(tools.warn);
  const lacksInverse = problem.field.singular || scatter === Infinity;
  if (lacksInverse && recipe === "paper")
    throw badInput('The paper\'s recipe needs noise in every direction. Leave out "optimizer: adam".');
  if (lacksInverse && settings.densityWeight === 0)
    throw badInput(
      'With singular noise a reduced potential rests on the density alone. Leave out "densityWeight".',
    );
  if (settings.backend === "tfjs" && turnsIn(problem.variables))
    throw badInput('The TensorFlow.js back end takes no angles. Leave out "backend".');
  try {
    if (recipe === "paper") return await fitByAdam(problem, settings, tools);
    if (recipe === "reduced") return fitReduced(problem, scatter!, joined, settings, tools);
    const domain = domainOf(problem, settings.seed);
    return await (recipe === "large" ? fitLarge : fitByGaussNewton)(problem, domain, settings, tools);
  } catch (error) {
    if (!(error instanceof NonFiniteLoss)) throw error;
    const rate =
      settings.optimizer === "adam" ? `Lower learningRate (now ${settings.learningRate}), or lower` : "Lower";
    throw new StepFailed({
      message: `${error.message} ${rate} the enhancer's factor or perturbation if its points reach states where the drift is huge or undefined.`,
    });
  }
}

function potentialOf(
  { variables, noise, samples }: Problem,
  { network, snapshots = [], ...rest }: Fit,
): Potential {
  const kept = thinRows(samples.points, variables.length, KEPT_SAMPLES);
  const earlier = snapshots.map(({ fraction, network: then }) => ({
    fraction,
    arrays: networkRepresentation(widen(then, network.architecture.hidden, new Random())).arrays,
  }));
  const potential = {
    ...rest,
    variables: samples.variables,
    noise,
    representation: networkRepresentation(network),
    offset: 0,
    samples: kept,
  };
  return withMinimumAtZero(
    { ...potential, snapshots: earlier.length > 0 ? earlier : undefined },
    kept,
    variables,
  );
}

export const potentialTrainer = defineStage({
  name: "potential-trainer",
  description:
    "Trains a network for the potential, full or reduced, on the samples' density and the EPR and HJB losses.",
  parameters: TrainerParameters,
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: input(samplesKind, "Samples of the steady state."),
    enhanced: optionalInput(enhancedKind, "The points of the HJB loss; the samples when absent."),
    force: optionalInput(forceKind, "With it, the potential is the reduced one in this force's variables."),
    weighted: optionalInput(
      weightedKind,
      "Weighted samples, which give the wells their depths and carry a reduced potential over the passes.",
    ),
  },
  outputs: { potential: potentialKind },
  inLogarithms: true,
  threads: "many",
  prepare(parameters, { connected }): undefined {
    if (connected.has("weighted") && parameters.optimizer === "adam")
      throw new BadParameter({
        path: [],
        message: 'The paper\'s recipe does not use "weighted". Leave it out, or leave out "optimizer: adam".',
      });
    const { optimizer, loss, eprWeight, hjbWeight } = parameters;
    const given = givenIn(parameters);
    const ignored = optimizer === "adam" ? undefined : PAPER_SETTINGS.find((key) => given.includes(key));
    if (ignored)
      throw new BadParameter({
        path: [ignored],
        message: `"${ignored}" belongs to the paper's recipe. Set "optimizer: adam" too.`,
      });
    if ((loss === "hjb" || eprWeight === 0) && (loss === "epr" || hjbWeight === 0)) {
      throw new BadParameter({
        path: [loss === "hjb" ? "hjbWeight" : "eprWeight"],
        message: "The loss has no term with a weight above 0.",
      });
    }
  },
  estimate({ parameters, inputs }) {
    const dimension = inputs.model?.dimension ?? 2;
    const points = (inputs.samples?.points ?? 0) + (inputs.enhanced?.points ?? 0);
    const newton = recipeFor(parameters, dimension, !!inputs.force) === "gauss-newton";
    const size = parametersOf(
      dimension,
      newton ? sizesFor(parameters, dimension).at(-1)! : (parameters.hidden ?? LARGE_WIDTHS),
    );
    // Gauss-Newton holds the Jacobian, JᵀJ and its factor.
    const solver = newton ? size * (16 * size + 4 * (2.2 * size + 7000)) : 300 * size;
    return {
      bytes: solver + 40 * points * dimension,
      advice: "Use narrower hidden layers or fewer samples.",
    };
  },
  run: ({ parameters, inputs: { model, samples, enhanced = [], force, weighted } }) =>
    compute(async (tools) => {
      requireSameSystem(model, "samples", samples);
      for (const { variables } of enhanced) requireSameSystem(model, "enhanced", { variables });
      if (weighted) requireSameSystem(model, "weighted", weighted);
      if (force) requireSubsystem(model, "force", force);
      else requireSpreadingNoise(model);
      const { variables, noise } = model;
      const { problem, scatter } = force
        ? reducedProblem(model, force, samples, enhanced)
        : {
            problem: {
              variables,
              noise,
              field: fieldOf(equationsOf(model)),
              samples,
              enhanced,
              weighted,
              model,
            },
            scatter: undefined,
          };
      const joined =
        force &&
        weighted?.kinetics &&
        projectSamples(model, samples, { variables: force.variables, derived: force.derived }, weighted);
      const potential = potentialOf(problem, await fit(problem, scatter, joined, parameters, tools));
      return { potential: { ...potential, derived: force?.derived } };
    }),
});
