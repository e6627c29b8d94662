import {
  add,
  apply,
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
  readonly attempt: (step: Expression, increments: readonly Expression[]) => Attempt;
}

function mirrored({ variables }: Model, state: readonly Expression[]): Expression[] {
  return state.map((value, axis) => {
    const { walls, range } = variables[axis];
    if (walls === "periodic") {
      const turn = range[1] - range[0];
      return sub(value, scaled(turn, apply("floor", scaled(1 / turn, total(value, -range[0])))));
    }
    const [low, high] = wallsOf(variables[axis]);
    const above = low > -Infinity ? total(low, magnitude(total(value, -low))) : value;
    const inside = high < Infinity ? sub(constant(high), magnitude(sub(constant(high), above))) : above;
    return low > -Infinity && high < Infinity ? choose(below(inside, low), NaN, inside) : inside;
  });
}

/**
 * The trapezoidal rule Δ = h (F(x) + F(x + Δ))/2 + √(2D) σ(x) ΔW, solved by two Newton steps with the
 * Jacobian J at x. It is stable at any stiffness, of weak order 2 for constant σ away from walls, and for a
 * linear drift its steady state is exact at any h. Implicit Euler would shrink the variance of fast modes,
 * and a step that is implicit in the diagonal alone would break the balance of fast reversible reactions.
 * `intensity` stands for 2D.
 */
export function trapezoid(model: Model, intensity: Expression): Trapezoid {
  const { variables, drift, inducedDrift, diffusion: given } = equationsOf(model);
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

  function attempt(step: Expression, increments: readonly Expression[]): Attempt {
    const half = scaled(0.5, step);
    const matrix = (full: boolean): Expression[][] =>
      variables.map((_, row) =>
        columns.map((column, own) =>
          full || row === own ? sub(constant(Number(row === own)), mul(half, column[row])) : constant(0),
        ),
      );
    const { pivots, solve } = factorise(matrix(true), MOST_PRODUCTS) ?? factorise(matrix(false), Infinity)!;
    const kicks = diffusion.map((row, axis) =>
      add(
        mul(root(intensity), dot(row, increments)),
        mul(mul(half, intensity), inducedDrift?.[axis] ?? constant(0)),
      ),
    );
    const moves = solve(drift.map((rate, axis) => add(mul(step, rate), kicks[axis])));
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
    const state = mirrored(
      model,
      moved.map((x, axis) => add(x, corrections[axis])),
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
