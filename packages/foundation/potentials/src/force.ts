import { type Coordinates, type Field, fieldFromFunctions } from "@eprnet/dynamics";
import { type Network, networkEvaluator } from "@eprnet/network";

/** The mean drift G(z) of some variables z over the steady state at fixed z. A logarithmic variable stands in it as its logarithm. */
export interface ProjectedForce extends Coordinates {
  readonly noise: number;
  /** One network for each variable. */
  readonly components: readonly Network[];
  /** Where σ is not the identity, the mean of a: ln a₁₁, and for two variables ln a₂₂ and atanh of the correlation. */
  readonly diffusion?: readonly Network[];
  /** Whether that mean has no inverse, so that the force says nothing of the slope of U. */
  readonly singular?: boolean;
}

/** Maps rows of coordinates to rows with one value for each network. */
function compileNetworks(networks: readonly Network[]): (points: Float64Array) => Float64Array {
  const evaluators = networks.map(({ architecture }) => networkEvaluator(architecture, 0));
  return (points) => {
    const rows = new Float64Array((points.length / networks[0].architecture.centre.length) * networks.length);
    networks.forEach(({ parameters }, column) => {
      evaluators[column]
        .evaluate(parameters, points)
        .value.forEach((value, row) => (rows[row * networks.length + column] = value));
    });
    return rows;
  };
}

/** Maps rows of reduced coordinates to rows of the force. */
export const compileForce = ({ components }: ProjectedForce): ((points: Float64Array) => Float64Array) =>
  compileNetworks(components);

/** The reduced dynamics dz = G dt + √(2D) ã^½ dw, whose steady state is the marginal of the full one. */
export function projectedField(force: ProjectedForce): Field {
  const coded = force.diffusion && compileNetworks(force.diffusion);
  function matrices(codes: Float64Array): Float64Array {
    if (force.variables.length === 1) return codes.map(Math.exp);
    const entries = new Float64Array((4 * codes.length) / 3);
    for (let row = 0; row < codes.length / 3; row++) {
      const [first, second, correlation] = codes.subarray(3 * row);
      const mixed = Math.exp((first + second) / 2) * 0.999 * Math.tanh(correlation);
      entries.set([Math.exp(first), mixed, mixed, Math.exp(second)], 4 * row);
    }
    return entries;
  }
  const steps = force.components[0].architecture.scale.map((scale) => 1e-3 * scale);
  return fieldFromFunctions(
    force.variables,
    steps,
    compileForce(force),
    coded && ((points) => matrices(coded(points))),
  );
}
