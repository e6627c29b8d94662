import {
  constant,
  differentiate,
  div,
  type Expression,
  gradientOf,
  isConstant,
  mul,
  sub,
  sum,
  symbol,
} from "@eprnet/expressions";
import { type Model, variableNames, wallsOf } from "../model.ts";
import { dot, lesser, magnitude, positivePart, scaled, square, total } from "@eprnet/expressions/algebra";

/** The noise would need this many standard deviations to reach a singularity in one step. */
const DEVIATIONS = 5;
/** In one step, the variance of σ's own change stays below this share of σ². */
const NOISE_CHANGE = 0.02;
/** At a wall, the square of the drift's move stays below this share of the noise's variance. */
const WALL_PRESSURE = 0.02;

interface Terms {
  readonly drift: readonly Expression[];
  readonly diffusion: ReadonlyArray<readonly Expression[]>;
  /** Of the Jacobian. */
  readonly diagonal: readonly Expression[];
  /** Formulas whose zeros must not be reached. */
  readonly hazards: readonly Expression[];
  /** 2D */
  readonly intensity: Expression;
}

/** One over the longest step that a state allows: a sum of rates, one for each thing that a step could outrun. */
export function urgencyOf(
  model: Model,
  { drift, diffusion, diagonal, hazards, intensity }: Terms,
): Expression {
  const variables = variableNames(model);
  /** One over the time in which the drift goes half the way to a formula's zero, or the noise might get there. */
  function approach(formula: Expression): Expression {
    const gradient = gradientOf(formula, variables);
    const spread = sum(
      diffusion[0].map((_, source) =>
        square(
          dot(
            gradient,
            diffusion.map((row) => row[source]),
          ),
        ),
      ),
    );
    const nearness = div(constant(1), formula);
    const [speed, jitter] = [
      magnitude(mul(dot(gradient, drift), nearness)),
      mul(mul(intensity, spread), square(nearness)),
    ];
    // A step of any length h is damped by 1 + hk/2, where k is the rate at which the formula's variables relax.
    const relaxation = diagonal
      .filter((_, axis) => !isConstant(gradient[axis], 0))
      .map((rate) => scaled(-1, rate))
      .reduce(lesser, constant(Infinity));
    return positivePart(
      total(scaled(2, speed), scaled(DEVIATIONS ** 2, jitter), scaled(-0.5, positivePart(relaxation))),
    );
  }
  // The mirror image of the drift jumps at a wall, so within reach of one that jump's move must be small beside the noise's.
  const walls = model.variables.flatMap((variable, axis) => {
    const variance = mul(intensity, sum(diffusion[axis].map(square)));
    return (isConstant(variance, 0) ? [] : wallsOf(variable)).filter(Number.isFinite).map((wall) => {
      const gap = total(symbol(variable.name), -wall);
      const onWall = sub(drift[axis], mul(diagonal[axis], gap));
      return lesser(approach(gap), div(square(onWall), scaled(WALL_PRESSURE, variance)));
    });
  });
  const noiseSlopes = diffusion.flatMap((row, axis) => differentiate(row, variables[axis]));
  return total(
    // The rule has a pole of its own where a mode grows at the rate 2/h.
    ...diagonal.map((rate) => scaled(2, positivePart(rate))),
    ...hazards.map(approach),
    ...walls,
    scaled(1 / NOISE_CHANGE, mul(intensity, sum(noiseSlopes.map(square)))),
  );
}
