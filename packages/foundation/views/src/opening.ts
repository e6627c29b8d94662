import { type Coordinates, type Interval, type Model, turnsIn, View } from "@eprnet/dynamics";
import {
  add,
  apply,
  constant,
  type Expression,
  mul,
  parseFormula,
  printFormula,
  sub,
  sum,
  symbol,
} from "@eprnet/expressions";
import {
  boundsOf,
  compileFormulas,
  deviation,
  dot,
  quantile,
  range,
  rowsOf,
  takeColumns,
  thinRows,
} from "@eprnet/kernels";
import { Matrix, solve } from "ml-matrix";
import { coordinateOf } from "./components.ts";
// A thin, curved valley is a thread in any pair of variables. Measured from its floor, it is wide and straight.
// That is a shear, which keeps areas, so U has the same values in the new coordinates.

/** A valley is a thread if its samples lie this much nearer to its floor than they spread. */
const THREAD = 1 / 25;
/** The numbers of hinges to try. More are taken only if they narrow the valley by this factor. */
const [KNOTS, GAIN] = [[0, 4, 12, 24, 48], 1.1];

const BENDING = 1e-9;

/** The floor of a valley, as one coordinate in terms of the other. */
interface Valley {
  /** The coordinate that runs along it. */
  readonly axis: number;
  readonly floor: (along: Expression) => Expression;
  /** The usual distance from the floor, as a share of the other coordinate's spread. */
  readonly width: number;
}

const brief = (value: number): Expression => constant(Number(value.toPrecision(8)));

/** A sum of rounded hinges, which beyond the points goes on straight where a polynomial would swerve. */
function valleyAlong(points: Float64Array, axis: number, knots: number): Valley {
  const [places, heights] = [axis, 1 - axis].map((column) => takeColumns(points, 2, [column]));
  const [low, high] = [0, 1].map((share) => quantile(places, share));
  const gap = (high - low) / (knots + 1);
  const terms = (x: Expression): Expression[] => [
    constant(1),
    x,
    ...Array.from(range(knots), (knot) =>
      apply("sqrt", add(apply("pow", sub(x, brief(low + (knot + 1) * gap)), constant(2)), brief(gap ** 2))),
    ),
  ];
  const design = compileFormulas(terms(symbol("x")), ["x"])(places);
  const rows = Matrix.from1DArray(places.length, knots + 2, design);
  // Without a price on its bends, the floor would swing where points are few.
  const price = Matrix.diag(
    Array.from(range(knots + 2), (term) => (term < 2 ? 0 : BENDING * places.length * gap ** 2)),
  );
  const factors = solve(
    rows.transpose().mmul(rows).add(price),
    rows.transpose().mmul(Matrix.columnVector(heights)),
    true,
  ).to1DArray();
  const offsets = rowsOf(design, knots + 2).map((row, at) => heights[at] - dot(row, factors));
  return {
    axis,
    floor: (x) => sum(terms(x).map((term, at) => mul(brief(factors[at]), term))),
    width: deviation(offsets) / deviation(heights) || Infinity,
  };
}

const valleyThrough = (points: Float64Array): Valley =>
  KNOTS.flatMap((knots) => [0, 1].map((axis) => valleyAlong(points, axis, knots))).reduce((best, next) =>
    GAIN * next.width < best.width ? next : best,
  );

/** Some coordinates, with one measured from the floor of the valley if `states` along it make a thread, or if they would reduce nothing. */
export function opened(model: Model, coordinates: Coordinates, states: Float64Array): Coordinates {
  const view = new View(model, coordinates);
  if (view.axes.length < 2 || turnsIn(view.variables)) return coordinates;
  const valley = valleyThrough(thinRows(view.project(states), 2, 8000));
  if (valley.width > THREAD && !view.isFull) return coordinates;
  const { variables, derived = [] } = coordinates;
  const [along, across] = [valley.axis, 1 - valley.axis];
  const formulaOf = (at: number): Expression =>
    view.axes[at] < 0
      ? parseFormula(derived.find(({ name }) => name === variables[at])!.formula)
      : coordinateOf(view.variables[at]);
  const name = `${view.variables[across].isLogarithm ? "ln " : ""}${variables[across]} − valley`;
  const formula = printFormula(sub(formulaOf(across), valley.floor(formulaOf(along))));
  const kept = derived.filter((each) => each.name === variables[along]);
  const made = (bounds: Interval): Coordinates => ({
    variables: [variables[along], name],
    derived: [...kept, { name, formula, range: bounds, isOffset: true }],
  });
  const { low, high } = boundsOf(new View(model, made([0, 1])).project(states), 2);
  return made([low[1], high[1]]);
}
