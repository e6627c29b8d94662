import { mean, quantile, type Random } from "@eprnet/kernels";
import type { LinearisedRows, Term, TermLayout } from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";

export const WALL_ROWS = 128;

/** Rows beyond this many times the median residual get Huber weights. */
const OUTLIER = 10;

export interface Request {
  /** Counted from the start of this source's work. */
  readonly round: number;
  /** The number of HJB rows. */
  readonly count: number;
  /** The current network, as a function and as parameters for `rows`. */
  readonly evaluate: PotentialFunction;
  readonly parameters: Float64Array;
  readonly rows: LinearisedRows;
  readonly random: Random;
}

/** Draws the rows of each Gauss-Newton iteration. The terms begin with HJB rows, noisy rows that steer, and wall rows. */
export interface RowSource {
  layouts(count: number): TermLayout[];
  draw(request: Request): Term[];
}

/** Lowers the `weights` of the worst HJB rows in place. Returns each row's size, and their mean square with the worst capped. */
export function tameOutliers(
  { rows, parameters }: Request,
  terms: readonly Term[],
  weights: Float64Array,
): { sizes: Float64Array; loss: number } {
  rows.load(terms);
  rows.residuals(parameters);
  const sizes = rows.termResiduals(0).map(Math.abs);
  const limit = OUTLIER * quantile(sizes, 0.5);
  sizes.forEach((residual, row) => residual > limit && (weights[row] *= Math.sqrt(limit / residual)));
  return { sizes, loss: mean(sizes.map((residual) => Math.min(residual, limit) ** 2)) };
}
