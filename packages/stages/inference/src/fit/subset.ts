// Stepwise choice of terms for one field, on the quadratic approximation of its likelihood.
import { leastBy } from "@eprnet/kernels";
import { type Basis, isPolynomial, needs } from "./terms.ts";

/** Twice the log-likelihood is 2θ·b − θ·Gθ, where G is `gram`, of which the lower half is filled, and b is `response`. */
export interface Quadratic {
  readonly functions: readonly Basis[];
  readonly gram: Float64Array;
  readonly response: Float64Array;
}

/** A function that the others explain but for this share adds nothing but rounding. */
const COLLINEAR = 1e-7;

/** By Cholesky's method. Undefined if the functions are collinear. */
export function solveOn(
  { functions, gram, response }: Quadratic,
  chosen: readonly number[],
): { gain: number; coefficients: Float64Array } | undefined {
  const count = chosen.length;
  const [factor, solved] = [new Float64Array(count * count), new Float64Array(count)];
  let gain = 0;
  for (let row = 0; row < count; row++) {
    let rest = response[chosen[row]];
    for (let column = 0; column <= row; column++) {
      const own =
        gram[
          Math.max(chosen[row], chosen[column]) * functions.length + Math.min(chosen[row], chosen[column])
        ];
      let entry = own;
      for (let k = 0; k < column; k++) entry -= factor[row * count + k] * factor[column * count + k];
      if (column === row && !(entry > COLLINEAR * own)) return undefined;
      factor[row * count + column] = column === row ? Math.sqrt(entry) : entry / factor[column * (count + 1)];
      if (column < row) rest -= factor[row * count + column] * solved[column];
    }
    gain += (solved[row] = rest / factor[row * (count + 1)]) ** 2;
  }
  for (let row = count - 1; row >= 0; row--) {
    for (let later = row + 1; later < count; later++)
      solved[row] -= factor[later * count + row] * solved[later];
    solved[row] /= factor[row * (count + 1)];
  }
  return { gain, coefficients: solved };
}

type Penalty = (basis: Basis) => number;

/** Adds, drops and swaps functions for as long as that gains more than their penalties. */
function descend(
  quadratic: Quadratic,
  penaltyOf: Penalty,
  required: readonly number[],
  start: readonly number[],
  allows: (basis: Basis) => boolean,
): { chosen: readonly number[]; cost: number } {
  const { functions } = quadratic;
  const all = [...functions.keys()];
  const parts = functions.map((basis) => all.filter((other) => needs(basis, functions[other])));
  const costOf = (chosen: readonly number[]): number =>
    chosen.reduce(
      (total, at) => total + penaltyOf(functions[at]),
      -(solveOn(quadratic, chosen)?.gain ?? NaN),
    );
  const additions = (chosen: readonly number[]): number[][] =>
    all
      .filter((at) => allows(functions[at]) && !chosen.includes(at))
      .map((at) => [...new Set([...chosen, ...parts[at], at])]);
  for (let chosen = start; ;) {
    const removals = chosen
      .filter((at) => !required.includes(at) && !chosen.some((other) => parts[other].includes(at)))
      .map((at) => chosen.filter((other) => other !== at));
    let next = leastBy([chosen, ...removals, ...additions(chosen)], costOf);
    if (next === chosen) next = leastBy([chosen, ...removals.flatMap(additions)], costOf);
    if (!(costOf(next) < costOf(chosen) - 1e-3)) return { chosen, cost: costOf(chosen) };
    chosen = next;
  }
}

export const bestPolynomial = (
  quadratic: Quadratic,
  penaltyOf: Penalty,
  required: readonly number[],
): readonly number[] => descend(quadratic, penaltyOf, required, required, isPolynomial).chosen;

/** The functions that gain the most beyond their penalties, from several starts, since a greedy search keeps its first mistakes. */
export function bestSubset(
  quadratic: Quadratic,
  penaltyOf: Penalty,
  required: readonly number[],
  present: readonly number[],
): readonly number[] {
  const localised = descend(quadratic, penaltyOf, required, required, (basis) => !isPolynomial(basis)).chosen;
  const starts = [bestPolynomial(quadratic, penaltyOf, required), localised, present];
  return leastBy(
    starts.map((start) => descend(quadratic, penaltyOf, required, start, () => true)),
    ({ cost }) => cost,
  ).chosen;
}
