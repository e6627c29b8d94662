import { equationsField, type VectorField } from "@eprnet/attractors";
import {
  ceilingsAt,
  equationsVarying,
  inLogarithms,
  type Model,
  Space,
  type Variable,
  wallsOf,
} from "@eprnet/dynamics";
import { constant } from "@eprnet/expressions";
import { concatenate, type Formulas, quantile, rowsOf, range } from "@eprnet/kernels";

/** Rounding may put a point this far beyond a wall on which it lies. */
const ON_WALL = 1e-9;

const withoutTop = (variable: Variable): Variable => ({
  ...variable,
  walls: variable.walls === "both" ? "lower" : variable.walls === "upper" ? "none" : variable.walls,
});

/**
 * A model's drift as a function of the state and of one parameter. A point of the family holds the state, with each
 * variable in units of its usual range, and then the parameter's share of the way from its first value to its last.
 */
export class Family {
  /** Of the states alone. */
  readonly space: Space;
  readonly turns?: readonly number[];
  /** The scanned values, and their shares. */
  readonly values: readonly number[];
  readonly shares: readonly number[];
  private readonly extended: VectorField;
  private readonly ceilings: (value: number) => number[];

  /** `models` differ in the parameter, which rises. */
  constructor(models: readonly Model[], parameter: string) {
    const working = models.map(inLogarithms);
    const [model] = working;
    this.values = models.map(({ parameters }) => parameters[parameter]);
    const [from, to] = [this.values[0], this.values.at(-1)!];
    this.shares = this.values.map((value) => (value - from) / (to - from));
    this.ceilings = ceilingsAt(models[0], parameter);
    const scale = model.variables.map((_, axis) =>
      quantile(
        working.map(({ variables }) => variables[axis].range[1] - variables[axis].range[0]),
        0.5,
      ),
    );
    const moves = (axis: number): boolean =>
      working.some(({ variables }) => wallsOf(variables[axis])[1] !== wallsOf(model.variables[axis])[1]);
    const variables = model.variables.map((variable, axis) =>
      moves(axis) ? withoutTop(variable) : variable,
    );
    // 0 stays 0 where the range holds it, so that tiny values keep their digits.
    const centre = variables.map(({ range: [low, high] }, axis) =>
      low > scale[axis] ? low : -high > scale[axis] ? high : 0,
    );
    this.space = new Space(variables, scale, centre);
    this.turns = this.space.turns && [...this.space.turns, 0];

    // Newton's method may cross a wall, and there needs the drift as it goes on.
    const open = [...variables, { name: parameter, range: [from, to] as const, drift: "0" }].map(
      (variable): Variable => ({ ...variable, walls: "none" }),
    );
    const equations = equationsVarying(model, parameter);
    this.extended = equationsField(
      { ...equations, variables: open.map(({ name }) => name), drift: [...equations.drift, constant(0)] },
      new Space(open, [...scale, to - from], [...centre, from]),
      new Float64Array(open.length),
    );
  }

  valueAt(share: number): number {
    const { values, shares } = this;
    return values[shares.indexOf(share)] ?? values[0] + share * (values.at(-1)! - values[0]);
  }

  /** The drift, and a last entry of 0. */
  residual(point: Float64Array): Float64Array {
    return this.extended.drift(point);
  }

  /** The drift's derivatives by the state and the parameter, and a last row of zeros. */
  jacobian(point: Float64Array): Float64Array {
    const matrix = this.extended.jacobian(point);
    // The derivative of 0ⁿ by n is 0, which its formula gives as 0·ln 0.
    for (let at = point.length - 1; at < matrix.length; at += point.length) matrix[at] ||= 0;
    return matrix;
  }

  /** A point that only rounding puts beyond a wall, back on it. */
  snapped(point: Float64Array): Float64Array {
    const inside = this.space.clamp(point.subarray(0, -1));
    return point.map((value, axis) => (Math.abs(value - inside[axis]) < ON_WALL ? inside[axis] : value));
  }

  isWithinWalls(point: Float64Array): boolean {
    const { space } = this;
    const ceilings = this.ceilings(this.valueAt(point[space.size]));
    return space.toModel(point.subarray(0, -1)).every((value, axis) => {
      const own = space.variables[axis].isLogarithm ? Math.exp(value) : value;
      const [low, high] = space.walls[axis];
      return point[axis] >= low && point[axis] <= high && own <= ceilings[axis] * (1 + ON_WALL);
    });
  }

  /** The drift at one value, with no compiling. `rate` is its unit of time. */
  fieldAt(share: number, rate: number): VectorField {
    const { space, extended } = this;
    const { size } = space;
    const held = (formulas: Formulas, width: number, kept: readonly number[]): Formulas => {
      const [point, all] = [new Float64Array(size + 1).fill(share), new Float64Array(width)];
      function one(
        state: ArrayLike<number>,
        out: Float64Array = new Float64Array(kept.length),
      ): Float64Array {
        point.set(state);
        formulas(point, all);
        for (let at = 0; at < kept.length; at++) out[at] = all[kept[at]];
        return out;
      }
      return (states, out) =>
        states.length === size
          ? one(states, out)
          : concatenate(rowsOf(Float64Array.from(states), size).map((state) => one(state)));
    };
    return {
      ...extended,
      space,
      rate,
      turns: space.turns,
      drift: held(extended.drift, size + 1, [...range(size)]),
      jacobian: held(
        extended.jacobian,
        (size + 1) ** 2,
        Array.from(range(size * size), (at) => at + Math.floor(at / size)),
      ),
    };
  }
}

export const shareOf = (point: Float64Array): number => point[point.length - 1];

/** The states of some points of a family. */
export const statesOf = (points: readonly Float64Array[]): Float64Array =>
  concatenate(points.map((point) => point.subarray(0, -1)));
