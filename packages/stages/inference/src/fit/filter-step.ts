// One frame of a second-order Kalman filter, as formulas. It gives the Gaussian likelihood of a frame given those before.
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
  symbol,
} from "@eprnet/expressions";
import { below, choose, dot, lesser, positivePart, root, scaled } from "@eprnet/expressions/algebra";
import { factorise } from "@eprnet/expressions/sparse-solve";
import type { Box } from "../frames.ts";
import { axesOf, coordinatesOf, fieldAt, fieldFormulas, fieldsOf, type Term } from "./terms.ts";

type Vector = readonly Expression[];
type Square = readonly Vector[];

/** What a filter is built for, besides its terms. */
export interface FilterDesign {
  /** The terms are evaluated within it, so that no prediction runs away. */
  readonly box: Box;
  /** The mean square of each variable's steps, which is the unit of its error of measurement. */
  readonly stepVariances: readonly number[];
  /** The parts in which an interval is integrated. */
  readonly parts: number;
}

export interface FilterStep {
  /** The state that is carried, the frame, its interval and the coefficients. */
  readonly inputs: readonly string[];
  readonly carried: Vector;
  /** Where the state is expected halfway through the interval. Earlier frames fix it, so it is independent of this one's noise. */
  readonly middle: Vector;
  /** For each field, about the slope of the log-likelihood by its value. Its mean is 0 under the true model. */
  readonly pulls: Vector;
  /** The variance of the drift's pulls under the model. */
  readonly information: Vector;
  readonly whitened: Vector;
  /** −2 ln of the likelihood, but for a constant. */
  readonly deviance: Expression;
}

const square = (size: number, entry: (row: number, column: number) => Expression): Square =>
  axesOf(size).map((row) => axesOf(size).map((column) => entry(row, column)));
const symmetric = (size: number, entry: (row: number, column: number) => Expression): Square =>
  square(size, (row, column) => entry(Math.max(row, column), Math.min(row, column)));
const transposed = (matrix: Square): Square => square(matrix.length, (row, column) => matrix[column][row]);
/** a bᵀ */
const crossed = (a: Square, b: Square): Square => square(a.length, (row, column) => dot(a[row], b[column]));
const lowerHalf = (matrix: Square): Vector => matrix.flatMap((row, at) => row.slice(0, at + 1));
const unit = (row: number, column: number): Expression => constant(Number(row === column));

interface Local {
  readonly drift: Vector;
  readonly jacobian: Square;
  readonly hessians: readonly Square[];
  readonly amplitudes: Vector;
  /** B, and A = BBᵀ. */
  readonly noise: Square;
  readonly diffusion: Square;
}

/** Gives the dynamics at a point. */
function localDynamics(size: number, fields: Vector): (point: Vector) => Local {
  const names = coordinatesOf(size);
  const slopes = differentiateByEach(fields.slice(0, size), names).flat();
  const curvatures = differentiateByEach(slopes, names).flat();
  return (point) => {
    const [values, first, second] = [fields, slopes, curvatures].map((formulas) =>
      substituteInEach(formulas, (name) => point[names.indexOf(name)]),
    );
    const amplitudes = axesOf(size).map((axis) => apply("exp", values[fieldAt(size, "amplitude", axis)]));
    const noise = square(size, (row, column) =>
      mul(amplitudes[row], column < row ? values[fieldAt(size, "mixing", row, column)] : unit(row, column)),
    );
    return {
      drift: values.slice(0, size),
      jacobian: square(size, (row, column) => first[column * size + row]),
      hessians: axesOf(size).map((axis) =>
        symmetric(size, (row, column) => second[(row * size + column) * size + axis]),
      ),
      amplitudes,
      noise,
      diffusion: crossed(noise, noise),
    };
  };
}

/**
 * The mean and covariance a time k later, by the trapezoidal rule on the linearised drift, which is stable at any k
 * and keeps a linear system's steady state. The mean feels the drift's curvature over the spread halfway.
 */
function predicted(
  { drift, jacobian, hessians, diffusion }: Local,
  mean: Vector,
  covariance: Square,
  time: Expression,
): [Vector, Square] {
  const size = mean.length;
  const half = scaled(0.5, time);
  const spread = square(size, (row, column) =>
    add(covariance[row][column], mul(time, diffusion[row][column])),
  ).flat();
  const [forward, backward] = [add, sub].map((sign) =>
    square(size, (row, column) => sign(unit(row, column), mul(half, jacobian[row][column]))),
  );
  const { solve } = factorise(backward, Infinity)!;
  const moves = solve(
    drift.map((rate, axis) => mul(time, add(rate, scaled(0.5, dot(hessians[axis].flat(), spread))))),
  );
  const stretched = crossed(crossed(forward, covariance), forward);
  const grown = symmetric(size, (row, column) =>
    add(stretched[row][column], mul(scaled(2, time), diffusion[row][column])),
  );
  const solved = transposed(grown.map(solve)).map(solve);
  return [mean.map((z, axis) => add(z, moves[axis])), symmetric(size, (row, column) => solved[row][column])];
}

export function filterStep(terms: readonly Term[], { box, stepVariances, parts }: FilterDesign): FilterStep {
  const size = stepVariances.length;
  const inputs: string[] = [];
  const input = (name: string): Expression =>
    symbol(inputs.includes(name) ? name : inputs[inputs.push(name) - 1]);
  const vector = (name: string): Vector => axesOf(size).map((axis) => input(`${name} ${axis}`));
  const lastMean = vector("mean");
  const lastHalf = axesOf(size).map((row) =>
    axesOf(row + 1).map((column) => input(`covariance ${row} ${column}`)),
  );
  const [memory, frame, given] = [vector("memory"), vector("frame"), input("interval")];
  const fields = fieldFormulas(
    size,
    terms,
    terms.map((_, at) => input(`coefficient ${at}`)),
  );
  const dynamicsAt = localDynamics(size, fields);
  const clamped = (point: Vector): Vector =>
    point.map((z, axis) => apply("min", apply("max", z, constant(box.low[axis])), constant(box.high[axis])));

  const joined = below(0, given);
  const ifJoined = (value: Expression): Expression => choose(joined, value, 0);
  const interval = choose(joined, given, 1);
  const start = lastMean.map((z, axis) => choose(joined, z, frame[axis]));
  let [mean, covariance]: [Vector, Square] = [
    start,
    symmetric(size, (row, column) => ifJoined(lastHalf[row][column])),
  ];
  let local: Local | undefined;
  for (let part = 0; part < parts; part++) {
    local = dynamicsAt(clamped(mean));
    [mean, covariance] = predicted(local, mean, covariance, scaled(1 / parts, interval));
  }
  const { amplitudes, noise, diffusion } = local!;

  // Averaging over a share f of the interval acts as a measurement error of the variance −f/6 times that of a step.
  const shares = axesOf(size).map((axis) => fields[fieldAt(size, "error", axis)]);
  const blurs = shares.map((share) => positivePart(scaled(-1, share)));
  const error = symmetric(size, (row, column) =>
    sub(
      mul(unit(row, column), scaled(stepVariances[row], positivePart(shares[row]))),
      mul(lesser(blurs[row], blurs[column]), scaled(2, diffusion[row][column])),
    ),
  );
  const { solve, pivots } = factorise(
    square(size, (row, column) => add(covariance[row][column], error[row][column])),
    Infinity,
  )!;
  const precision = square(size, unit).map(solve);
  const innovation = frame.map((z, axis) => sub(z, mean[axis]));
  const surprise = solve(innovation).map(ifJoined);
  const excess = symmetric(size, (row, column) =>
    ifJoined(sub(mul(surprise[row], surprise[column]), precision[row][column])),
  );
  const explained = crossed(crossed(error, precision), error);
  return {
    inputs,
    carried: [
      ...frame.map((z, axis) => sub(z, dot(error[axis], surprise))),
      ...lowerHalf(square(size, (row, column) => sub(error[row][column], ifJoined(explained[row][column])))),
      ...surprise.map((now, axis) =>
        ifJoined(add(now, mul(mul(error[axis][axis], precision[axis][axis]), memory[axis]))),
      ),
    ],
    middle: clamped(mean.map((z, axis) => scaled(0.5, add(z, start[axis])))),
    pulls: fieldsOf(size).map(({ role, axis, source }) =>
      role === "error"
        ? // Errors of measurement are what makes one surprise undo the last.
          scaled(-stepVariances[axis], mul(surprise[axis], memory[axis]))
        : role === "drift"
          ? mul(interval, surprise[axis])
          : mul(
              scaled(2, interval),
              role === "amplitude"
                ? dot(excess[axis], diffusion[axis])
                : mul(amplitudes[axis], dot(excess[axis], transposed(noise)[source!])),
            ),
    ),
    information: axesOf(size).map((axis) => mul(mul(interval, interval), precision[axis][axis])),
    deviance: add(dot(innovation, surprise), apply("log", pivots.reduce(mul))),
    whitened: surprise.map((value, axis) => div(value, root(precision[axis][axis]))),
  };
}
