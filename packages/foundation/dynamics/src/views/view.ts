import { type Expression, symbol } from "@eprnet/expressions";
import { compileFormulas, takeColumns } from "@eprnet/kernels";
import { equationsOf } from "../equations.ts";
import { type Interval, type Model, type Variable, variableNames } from "../model.ts";

/** A coordinate that is a formula of the model's variables. */
export interface DerivedCoordinate {
  readonly name: string;
  readonly formula: string;
  readonly range: Interval;
  /** Whether it is measured from the floor of a valley, along which the other coordinate runs. */
  readonly isOffset?: boolean;
  /** Of a principal component: its share of the variance, and the weight of each standardised variable. */
  readonly share?: number;
  readonly loadings?: Readonly<Record<string, number>>;
}

/** The coordinates of a potential or a force, as data. Each is a variable of the model, or is among the `derived`. */
export interface Coordinates {
  readonly variables: readonly string[];
  readonly derived?: readonly DerivedCoordinate[];
}

/** Some coordinates of a model, ready to be computed. */
export class View {
  readonly coordinates: Coordinates;
  /** The position of each in the model, and −1 for one that is derived. */
  readonly axes: readonly number[];
  readonly variables: readonly Variable[];
  readonly formulas: readonly Expression[];
  /** Whether they are the model's variables, in any order. */
  readonly isFull: boolean;
  /** Takes states of the model to these coordinates. */
  readonly project: (states: Float64Array) => Float64Array;

  constructor(model: Model, { variables, derived }: Coordinates) {
    const names = variableNames(model);
    const own = (name: string): DerivedCoordinate => derived!.find((each) => each.name === name)!;
    const resolve = derived && equationsOf(model).resolve;
    this.coordinates = { variables, derived };
    this.axes = variables.map((name) => names.indexOf(name));
    this.variables = variables.map(
      (name, at) =>
        model.variables[this.axes[at]] ?? { name, range: own(name).range, walls: "none", drift: "" },
    );
    this.formulas = variables.map((name, at) =>
      this.axes[at] < 0 ? resolve!(own(name).formula) : symbol(name),
    );
    this.isFull = !derived && variables.length === names.length;
    const compiled = derived && compileFormulas(this.formulas, names);
    this.project = (states) => (compiled ? compiled(states) : takeColumns(states, names.length, this.axes));
  }
}
