import { thinRows } from "@eprnet/kernels";
import { coverageOf } from "@eprnet/potentials";
import { flowRepresentation } from "@eprnet/potentials/forms/flow";
import {
  badInput,
  compute,
  defineStage,
  input,
  modelKind,
  potentialKind,
  requireSameSystem,
  samplesKind,
} from "@eprnet/stage";
import { withMinimumAtZero } from "@eprnet/wells";
import { fitFlow } from "./fit.ts";
import { FlowParameters } from "./parameters.ts";

const FEWEST_SAMPLES = 20;
const KEPT_SAMPLES = 4000;

export const flowBaseline = defineStage({
  name: "flow-baseline",
  description:
    "Fits a neural spline flow q to the samples, and gives V = −D ln q. It does not use the drift.",
  parameters: FlowParameters,
  inputs: {
    model: input(modelKind, "Gives D and the walls."),
    samples: input(samplesKind, "Samples of the steady state."),
  },
  outputs: { potential: potentialKind },
  inLogarithms: true,
  run: ({ parameters, inputs: { model, samples } }) =>
    compute(async ({ progress }) => {
      requireSameSystem(model, "samples", samples);
      const { variables, points, trajectory } = samples;
      if (trajectory.length < FEWEST_SAMPLES)
        throw badInput(
          `A flow needs at least ${FEWEST_SAMPLES} samples, and there are ${trajectory.length}.`,
        );
      const { flow, ...record } = await fitFlow(samples, parameters, progress);
      const kept = thinRows(points, variables.length, KEPT_SAMPLES);
      const potential = {
        variables,
        noise: model.noise,
        method: "neural spline flow",
        representation: flowRepresentation(flow, model.noise),
        offset: 0,
        samples: kept,
        coverage: coverageOf(points, variables.length),
        ...record,
      };
      return { potential: withMinimumAtZero(potential, kept, model.variables) };
    }),
});
