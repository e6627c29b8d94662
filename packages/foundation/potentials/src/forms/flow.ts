import type { Flow, FlowArchitecture } from "../flow/architecture.ts";
import { compileFlow } from "../flow/compile-flow.ts";
import type { Form, Json, Representation } from "../potential.ts";

export * from "../flow/architecture.ts";
export { Spline } from "../flow/spline.ts";
export { standardised } from "../flow/standardise.ts";
export { compileFlow };

/** V = −D ln q, for the flow's density q and the noise strength D. */
export function flowRepresentation({ architecture, parameters }: Flow, noise: number): Representation {
  return { form: "flow", settings: { ...architecture, noise }, arrays: { parameters } };
}

export default {
  name: "flow",
  compile({ settings, arrays: { parameters } }) {
    const architecture = settings as Json & FlowArchitecture & { noise: number };
    const { noise } = architecture;
    const flow = compileFlow({ architecture, parameters });
    return (points) => {
      const { logDensity, gradient } = flow.forward(points);
      return {
        value: logDensity.map((log) => -noise * log),
        gradient: gradient.map((slope) => -noise * slope),
      };
    };
  },
} satisfies Form;
