import { type Architecture, type Network, networkEvaluator } from "@eprnet/network";
import type { Form, Json, Representation } from "../potential.ts";

export function networkRepresentation({ architecture, parameters }: Network): Representation {
  // Under a name of its own, so that a version which knows no features refuses it.
  return {
    form: architecture.features ? "drift-network" : "network",
    settings: { ...architecture },
    arrays: { parameters },
  };
}

export const isNetwork = ({ form }: Representation): boolean =>
  form === "network" || form === "drift-network";

export function networkOf({ settings, arrays }: Representation): Network {
  return { architecture: settings as Json & Architecture, parameters: arrays.parameters };
}

export default {
  name: "network",
  compile(representation) {
    const { architecture, parameters } = networkOf(representation);
    const evaluator = networkEvaluator(architecture, 1);
    return (points) => evaluator.evaluate(parameters, points);
  },
} satisfies Form;
