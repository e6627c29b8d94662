import type { Equations, Field, Metric, Space } from "@eprnet/dynamics";
import { gradientOf, mul, sum, symbol, symbolsOf } from "@eprnet/expressions";
import { compileFormulas } from "@eprnet/kernels";

/** The diffusion matrix a = σσᵀ, as the action needs it. Points are in the coordinates of the space. */
export interface NoiseShape {
  /** Whether a has no inverse, so that most paths are impossible and the action is not defined. */
  readonly singular?: boolean;
  /** Undefined where a is the identity. */
  metric(points: Float64Array): Metric | undefined;
  /** The gradient of θᵀa(x)θ at each point, for a θ of its own that is held fixed. */
  readonly slope?: (points: Float64Array, momenta: Float64Array) => Float64Array;
  /** The drift that the noise induces in logarithms, over D and in the model's units. */
  readonly induced?: (points: Float64Array) => Float64Array;
}

export function noiseShapeOf(
  { variables, diffusion, inducedDrift }: Equations,
  coefficients: Field,
  space: Space,
): NoiseShape {
  const pushes = inducedDrift && compileFormulas(inducedDrift, variables);
  const induced = pushes && ((points: Float64Array): Float64Array => pushes(space.toModel(points)));
  if (!diffusion) return { metric: () => undefined, induced };
  const { size, scale, walls } = space;
  // Noise often vanishes on a wall itself, as σ = √x does.
  const inside = (points: Float64Array): Float64Array =>
    space.toModel(
      points.map((value, at) =>
        Math.min(walls[at % size][1] - 1e-6, Math.max(walls[at % size][0] + 1e-6, value)),
      ),
    );
  const { singular } = coefficients;
  const metric: NoiseShape["metric"] = (points) => coefficients.at(inside(points), 0).metric;
  if (diffusion.flat().every((entry) => symbolsOf(entry).size === 0)) {
    const known = new Map<number, Metric | undefined>();
    return {
      singular,
      induced,
      metric: (points) =>
        known.get(points.length) ?? known.set(points.length, metric(points)).get(points.length),
    };
  }
  const momenta = variables.map((name) => `\0${name}`);
  const kicks = diffusion[0].map((_, source) =>
    sum(diffusion.map((row, axis) => mul(row[source], symbol(momenta[axis])))),
  );
  const form = sum(kicks.map((kick) => mul(kick, kick)));
  const gradient = compileFormulas(gradientOf(form, variables), [...variables, ...momenta]);
  return {
    singular,
    induced,
    metric,
    slope(points, thetas) {
      const states = inside(points);
      const joined = new Float64Array(2 * points.length).map((_, at) => {
        const source = at % (2 * size) < size ? states : thetas;
        return source[Math.floor(at / (2 * size)) * size + (at % size)];
      });
      return gradient(joined).map((value, at) => value * scale[at % size]);
    },
  };
}
