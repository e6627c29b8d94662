import { adam, type Backend, cosineSchedule, type Optimiser } from "@eprnet/network";
import { blocksOf, type Flow } from "@eprnet/potentials/forms/flow";
import type { FlowParameters } from "./parameters.ts";

/**
 * A spline that no other coordinate conditions has only its biases to learn with, where the others have a whole
 * layer of weights. With steps this many times longer, it empties the gaps between wells in far fewer of them.
 */
const RATE_FACTOR = 80;

/** Adam along a cosine, with a penalty on the conditioners' weights and longer steps for their last biases. */
export function flowOptimiser(
  likelihood: Backend,
  { architecture, parameters: { length } }: Flow,
  { learningRate, weightDecay }: Pick<FlowParameters, "learningRate" | "weightDecay">,
): Optimiser {
  const conditioners = blocksOf(architecture).map(({ conditioner }) => conditioner);
  const penalised: Backend = {
    ...likelihood,
    lossAndGradient(parameters, terms, gradient) {
      const losses = likelihood.lossAndGradient(parameters, terms, gradient);
      for (const { weights, biases } of conditioners.flat()) {
        for (let at = weights; at < biases; at++) gradient[at] += weightDecay * parameters[at];
      }
      return losses;
    },
  };
  const plain = adam(penalised, length, cosineSchedule(learningRate, 0));
  const hastened = conditioners.flatMap((layers) => {
    const { biases, outputs } = layers[layers.length - 1];
    return Array.from({ length: outputs }, (_, unit) => biases + unit);
  });
  return {
    ...plain,
    step(parameters, terms, fraction) {
      const before = hastened.map((at) => parameters[at]);
      const losses = plain.step(parameters, terms, fraction);
      hastened.forEach(
        (at, index) => (parameters[at] = before[index] + RATE_FACTOR * (parameters[at] - before[index])),
      );
      return losses;
    },
  };
}
