import { SampleEvidence } from "@eprnet/accuracy";
import { mean, type Random, range, takeRows } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import type { Problem } from "./fit.ts";
import type { WeightedRows } from "./weighted-rows.ts";

export const evidenceFor = ({ model, samples, weighted }: Problem, random: Random): SampleEvidence =>
  new SampleEvidence({ model: model!, samples, kinetics: weighted?.kinetics, random });

interface Standing {
  readonly problem: Problem;
  readonly evidence: SampleEvidence;
  readonly evaluate: PotentialFunction;
  readonly random: Random;
}

/** Rows that draw V/D to some targets, up to the constant that fits best. */
export function towards(
  { problem: { noise }, evaluate }: Standing,
  points: Float64Array,
  targets: Float64Array,
  weight: Float64Array,
): WeightedRows {
  const squares = weight.map((each) => each ** 2);
  const shift =
    mean(evaluate(points).value.map((value, row) => squares[row] * (value / noise - targets[row]))) /
    mean(squares);
  return {
    points,
    valueFactor: targets.map(() => 1 / noise),
    constant: targets.map((target) => -target - shift),
    weight,
  };
}

/** Rows at some of the compared samples, towards their `corrected` heights. */
export function densityRows(standing: Standing, corrected: Float64Array, count: number): WeightedRows {
  const { problem, evidence, random } = standing;
  const rows = range(count).map(() => random.below(corrected.length));
  const points = takeRows(evidence.comparison.points, problem.variables.length, rows);
  return towards(standing, points, takeRows(corrected, 1, rows), new Float64Array(count).fill(1));
}
