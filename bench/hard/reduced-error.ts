import { gridPoints, mean, range, takeRows } from "@eprnet/kernels";
import { evaluateSaved } from "../saved.ts";
import { type HardSystem, RANGE } from "./systems.ts";
import { exactMarginal, highestPass } from "./truth.ts";

export interface ReducedError {
  /** In D, about the mean, over all the view up to 3 D above the exact marginal's highest pass. */
  readonly rms: number;
  readonly worst: number;
  /** The share of the region up to that pass which the report leaves blank. */
  readonly blank: number;
}

export function reducedError(system: HardSystem, view: readonly string[], out: string): ReducedError {
  const nodes = gridPoints([RANGE, RANGE], 121);
  const heights = exactMarginal(system, view, nodes);
  const pass = highestPass(heights);
  const rows = range(heights.length).filter((row) => heights[row] <= pass + 3);
  const { value, covered } = evaluateSaved(out, view, takeRows(nodes, 2, rows));
  const gaps = value.map((height, at) => height / system.noise - heights[rows[at]]);
  const centre = mean(gaps);
  return {
    rms: Math.sqrt(mean(gaps.map((gap) => (gap - centre) ** 2))),
    worst: Math.max(...gaps.map((gap) => Math.abs(gap - centre))),
    blank: 1 - mean(covered.filter((_, at) => heights[rows[at]] <= pass + 0.5)),
  };
}
