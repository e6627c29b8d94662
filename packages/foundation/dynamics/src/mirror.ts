import { apply, constant, type Expression, sub } from "@eprnet/expressions";
import { below, choose, magnitude, scaled, total } from "@eprnet/expressions/algebra";
import { type Model, wallsOf } from "./model.ts";

/** A state with its angles wrapped, and mirrored at the walls. One that overshoots a whole range is NaN. */
export function mirrored({ variables }: Model, state: readonly Expression[]): Expression[] {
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
