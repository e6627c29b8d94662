import {
  add,
  constant,
  differentiateByEach,
  div,
  type Expression,
  mul,
  sub,
  substituteInEach,
  sum,
  symbol,
} from "@eprnet/expressions";
import { equationsOf } from "../equations.ts";
import { type Model, wallsOf } from "../model.ts";
import {
  all,
  below,
  choose,
  dot,
  magnitude,
  not,
  root,
  scaled,
  square,
  total,
} from "@eprnet/expressions/algebra";
import { mirrored } from "../mirror.ts";
import { noiseCorrection, type NoisyStep } from "../varying-noise.ts";
import { singularitiesOf } from "./singularities.ts";
import { factorise } from "@eprnet/expressions/sparse-solve";
import { urgencyOf } from "./urgency.ts";

/** A denser Jacobian is replaced by its diagonal. The order stays, and stiff couplings then shorten the step. */
const MOST_PRODUCTS = 3000;

export interface Attempt {
  readonly state: readonly Expression[];
  /** The correction relative to the move: how far the drift was from linear over the step. */
  readonly error: Expression;
  /** Whether it crossed no pole, and no growing mode outran it. */
  readonly sound: Expression;
  /** Whether it left the domain of a root or a logarithm. */
  readonly outside: Expression;
}

export interface Trapezoid {
  readonly sources: number;
  /** Σ|Jᵢᵢ| */
  readonly stiffness: Expression;
  /** One over the longest step that the state allows. */
  readonly urgency: Expression;
  /** A step of some length, with the given increments of the Brownian motion. */
  readonly attempt: (noise: Omit<NoisyStep, "moveUnder">) => Attempt;
}

/**
 * The trapezoidal rule Δ = h (F(x) + F(x + Δ))/2 + √(2D) σ ΔW, solved by two Newton steps with the
 * Jacobian J at x. It is stable at any stiffness, of Heun's weak order, and for a
 * linear drift its steady state is exact at any h. Implicit Euler would shrink the variance of fast modes,
 * and a step that is implicit in the diagonal alone would break the balance of fast reversible reactions.
 * `intensity` stands for 2D.
 */
export function trapezoid(model: Model, intensity: Expression): Trapezoid {
  const { variables, drift: own, inducedDrift, diffusion: given } = equationsOf(model);
  const drift = own.map((rate, axis) =>
    add(rate, mul(scaled(0.5, intensity), inducedDrift?.[axis] ?? constant(0))),
  );
  const diffusion =
    given ?? variables.map((_, row) => variables.map((__, column) => constant(Number(row === column))));
  const { radicands, edges, ...found } = singularitiesOf(model);
  const poles = found.poles.map(({ divisor }) => divisor);
  const position = variables.map(symbol);
  const columns = differentiateByEach(drift, variables);
  const diagonal = columns.map((column, axis) => column[axis]);
  const stiffness = sum(diagonal.map(magnitude));

  const at = (formulas: readonly Expression[], state: readonly Expression[]): Expression[] =>
    substituteInEach(formulas, (name) => state[variables.indexOf(name)]);

  function attempt(noise: Omit<NoisyStep, "moveUnder">): Attempt {
    const { step, increments } = noise;
    const half = scaled(0.5, step);
    const matrix = (full: boolean): Expression[][] =>
      variables.map((_, row) =>
        columns.map((column, own) =>
          full || row === own ? sub(constant(Number(row === own)), mul(half, column[row])) : constant(0),
        ),
      );
    const { pivots, solve } = factorise(matrix(true), MOST_PRODUCTS) ?? factorise(matrix(false), Infinity)!;
    const kicksUnder = (kicks: readonly Expression[]): Expression[] =>
      diffusion.map((row) => mul(root(intensity), dot(row, kicks)));
    const moveUnder = (kicks: readonly Expression[]): Expression[] =>
      solve(kicksUnder(kicks).map((kick, axis) => add(mul(step, drift[axis]), kick)));
    const [kicks, moves] = [kicksUnder(increments), moveUnder(increments)];
    const moved = position.map((x, axis) => add(x, moves[axis]));
    const predicted = mirrored(model, moved);
    // The step goes on through a wall into the mirror image of the drift, and is folded back at the end.
    const ahead = at(drift, predicted).map((rate, axis) => {
      const [low, high] = wallsOf(model.variables[axis]);
      const inside = [
        ...(low > -Infinity ? [below(low, moved[axis])] : []),
        ...(high < Infinity ? [below(moved[axis], high)] : []),
      ];
      return inside.length > 0 ? choose(all(...inside), rate, scaled(-1, rate)) : rate;
    });
    const corrections = solve(
      ahead.map((rate, axis) => sub(add(mul(half, add(rate, drift[axis])), kicks[axis]), moves[axis])),
    );
    // Its size is held down by the urgency, which is known before the noise is drawn, and so it is no part of the error.
    const ofNoise = noiseCorrection(model, { ...noise, moveUnder });
    const shifts = ofNoise ? solve(ofNoise.map((part) => mul(root(intensity), part))) : [];
    const state = mirrored(
      model,
      moved.map((x, axis) => total(x, corrections[axis], shifts[axis] ?? 0)),
    );

    const errors = model.variables.map(({ range: [low, high] }, axis) => {
      const damping = total(1, mul(half, magnitude(diagonal[axis])));
      const kick = mul(root(mul(intensity, step)), root(sum(diffusion[axis].map(square))));
      const floor = total(scaled(0.3, magnitude(moves[axis])), 1e-7 * (high - low));
      return square(div(mul(corrections[axis], damping), add(kick, mul(floor, damping))));
    });
    const visited = [predicted, state];
    const sameSide = visited.flatMap((there) =>
      at(poles, there).map((value, pole) => below(0, mul(value, poles[pole]))),
    );
    return {
      state,
      error: root(sum(errors)),
      sound: all(
        ...sameSide,
        ...pivots.map((pivot) => below(0.25, pivot)),
        below(magnitude(sum(state)), Infinity),
      ),
      outside: not(
        all(...visited.flatMap((there) => at(radicands, there).map((value) => not(below(value, 0))))),
      ),
    };
  }
  const urgency = urgencyOf(model, { drift, diffusion, diagonal, hazards: [...poles, ...edges], intensity });
  return { sources: diffusion[0].length, stiffness, urgency, attempt };
}
