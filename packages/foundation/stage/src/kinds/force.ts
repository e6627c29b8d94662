import { type Json, networkOf, networkRepresentation, type ProjectedForce } from "@eprnet/potentials";
import { numbersAt, tableOf } from "@eprnet/tables";
import { defineKind } from "../artifact.ts";

interface Description extends Pick<ProjectedForce, "variables" | "derived" | "noise" | "singular"> {
  /** The force's components, then the diffusion's if there are any. */
  readonly networks: readonly Json[];
}

export const forceKind = defineKind<ProjectedForce, Description>({
  name: "force",
  version: 1,
  encode({ variables, derived, noise, singular, components, diffusion = [] }) {
    const networks = [...components, ...diffusion];
    return {
      meta: {
        variables,
        derived,
        noise,
        singular,
        networks: networks.map((network) => networkRepresentation(network).settings),
      },
      tables: Object.fromEntries(
        networks.map(({ parameters }, index) => [
          `network-${index + 1}`,
          tableOf([["parameters", parameters]]),
        ]),
      ),
    };
  },
  decode({ meta: { networks, ...rest }, tables }) {
    const all = networks.map((settings, index) =>
      networkOf({
        form: "network",
        settings,
        arrays: { parameters: numbersAt(tables[`network-${index + 1}`], 0) },
      }),
    );
    const components = all.splice(0, rest.variables.length);
    return { ...rest, components, diffusion: all.length > 0 ? all : undefined };
  },
});
