// The error that samples show. Their noise limits it to a few hundredths of D, but it sees the slowest modes as well as any.
import { type SampleSet, type Variable, endsOf } from "@eprnet/dynamics";
import {
  along,
  concatenate,
  dot,
  drawByWeight,
  mean,
  quantile,
  type Random,
  rowsWithin,
  takeColumns,
  takeRows,
  thinRows,
} from "@eprnet/kernels";
import { Matrix } from "ml-matrix";
import { Design } from "./design.ts";
import { fitLogistic, solverOf } from "./logistic.ts";
import type { Mixture } from "./mixture.ts";

/** Groups of trajectories, whose scatter gives the sampling noise. */
const BLOCKS = 24;

/** In D. One point where V and the mixture differ by more would otherwise steer the whole regression. */
const WIDEST_GAP = 30;

export interface SampleError {
  /** The variance of (V − U)/D within the wells, with the sampling noise taken off, and the standard error of that. */
  readonly variance: number;
  readonly standardError: number;
  /** For each well, the mean of (V − U)/D if the samples' shares of the wells are true, and its standard error. */
  readonly depths: ReadonlyArray<{ readonly error: number; readonly standardError: number }>;
}

/** Writes, for one variable, the two hat functions on its `knots` that are not 0 at each point. */
function setHats(
  design: Design,
  pair: number,
  first: number,
  knots: readonly number[],
  coordinates: Float64Array,
): void {
  for (let row = 0; row < coordinates.length; row++) {
    const x = coordinates[row];
    let knot = 0;
    while (knot < knots.length - 2 && x > knots[knot + 1]) knot++;
    const share = Math.max(0, Math.min(1, (x - knots[knot]) / (knots[knot + 1] - knots[knot]))) || 0;
    design.set(row, pair, first + knot, 1 - share, share);
  }
}

/**
 * Noise-contrastive estimation. Samples of p are told from draws of a mixture g with the log-odds ln(p/g) = e − u,
 * where e = (V − U)/D is the error and u = V/D + ln g is known. A logistic regression fits e with a constant for each
 * component, a broken line in each variable, and a multiple of u. The mixture's own faults add noise but no bias, as
 * long as it was fitted to other samples.
 */
export class SampleComparison {
  /** The samples, and then the draws. */
  readonly points: Float64Array;
  readonly sampleCount: number;
  readonly logDensity: Float64Array;
  /** The well of each sample, and the share of the samples in each well. */
  readonly wells: Int32Array;
  readonly shares: readonly number[];
  private readonly design: Design;
  private readonly blocks: Int32Array;
  /** XᵀX/4. Only its last row and column, those of u, depend on the potential. */
  private readonly bound: Matrix;

  constructor(
    samples: Pick<SampleSet, "points" | "trajectory">,
    variables: readonly Variable[],
    mixture: Mixture,
    wellOfComponent: readonly number[],
    random: Random,
  ) {
    const size = variables.length;
    const count = (this.sampleCount = samples.trajectory.length);
    const weights = Float64Array.from(mixture.normals, ({ weight }) => weight);
    const drawn = mixture.draw(drawByWeight(weights, count, random), random);
    const inside = rowsWithin(drawn, variables.map(endsOf));
    this.points = concatenate([samples.points, takeRows(drawn, size, inside)]);
    const { logDensity, component } = mixture.at(this.points);
    this.logDensity = logDensity;
    this.blocks = component.map((_, row) => (row < count ? samples.trajectory[row] : row) % BLOCKS);
    this.wells = component.subarray(0, count).map((k) => wellOfComponent[k]);
    const shares = Array.from({ length: Math.max(...wellOfComponent) + 1 }, () => 0);
    for (const well of this.wells) shares[well] += 1 / count;
    this.shares = shares;

    const knotCount = Math.max(3, Math.min(9, Math.floor(120 / size)));
    const columnCount = weights.length + size * knotCount + 1;
    const design = new Design(component.length, size + 2, columnCount, Math.max(BLOCKS, shares.length));
    component.forEach((k, row) => {
      design.set(row, 0, k, 1);
      design.set(row, size + 1, columnCount - 1, 1);
    });
    for (let axis = 0; axis < size; axis++) {
      const coordinates = takeColumns(this.points, size, [axis]);
      const some = thinRows(coordinates, 1, 2000);
      const knots = Array.from({ length: knotCount }, (_, knot) =>
        quantile(some, 0.005 + (0.99 * knot) / (knotCount - 1)),
      );
      setHats(design, 1 + axis, weights.length + axis * knotCount, knots, coordinates);
    }
    this.design = design;
    this.bound = design.gram(logDensity.map(() => 1 / 4));
  }

  /** The mean of some values at the samples in each well. */
  private wellMeans(values: Float64Array): Float64Array {
    const means = new Float64Array(this.shares.length);
    for (let row = 0; row < this.wells.length; row++) means[this.wells[row]] += values[row];
    return means.map((total, well) => total / (this.shares[well] * this.sampleCount || 1));
  }

  /** From V/D at `points`: the error at each sample about its mean in the sample's well, and those means about theirs. */
  fit(heights: Float64Array): { withinWells: Float64Array; depths: Float64Array; surprises: Float64Array } {
    const { design, bound, sampleCount: count, shares, wells } = this;
    const gaps = along(heights, 1, this.logDensity);
    const middle = quantile(thinRows(gaps.subarray(0, count), 1, 2000), 0.5);
    for (let row = 0; row < gaps.length; row++) {
      const gap = gaps[row] - middle;
      gaps[row] = gap < -WIDEST_GAP ? -WIDEST_GAP : gap < WIDEST_GAP ? gap : WIDEST_GAP;
      design.set(row, design.pairs - 1, design.columnCount - 1, gaps[row]);
    }
    const ofGaps = design.groupSums(gaps)[0].map((sum) => sum / 4);
    bound.setRow(design.columnCount - 1, ofGaps).setColumn(design.columnCount - 1, ofGaps);
    const { logOdds, surprises } = fitLogistic(design, count, bound);
    const errors = along(logOdds.subarray(0, count), 1, gaps);
    const [means, centre] = [this.wellMeans(errors), mean(errors)];
    return {
      withinWells: along(errors, -1, takeRows(means, 1, wells)),
      depths: means.map((error, well) => (shares[well] > 0 ? error - centre : 0)),
      surprises,
    };
  }

  /** The size of that error, and how much of it is sampling noise. */
  errorOf(heights: Float64Array): SampleError {
    const { design, sampleCount: count, shares, wells } = this;
    const { withinWells, depths, surprises } = this.fit(heights);
    const solve = solverOf(
      design.gram(surprises.map((surprise) => Math.abs(surprise) * (1 - Math.abs(surprise)))),
    );
    // Each block's pull on the coefficients, and their inner products as functions within the wells.
    const pulls = design.groupSums(surprises, BLOCKS, this.blocks).map(solve);
    const even = new Float64Array(count).fill(1 / count);
    const totals = design.groupSums(even, shares.length, wells);
    const shifts = pulls.map((pull) => totals.map((total, well) => dot(total, pull) / shares[well] || 0));
    const stacked = new Matrix(pulls.map((pull) => [...pull]));
    const between = new Matrix(shifts);
    const inner = stacked
      .mmul(design.gram(even))
      .mmul(stacked.transpose())
      .sub(between.mmul(Matrix.diag([...shares])).mmul(between.transpose()));
    const noise = (inner.trace() * BLOCKS) / (BLOCKS - 1);
    const crossed = inner.norm() ** 2 - dot(inner.diag(), inner.diag());
    return {
      variance: dot(withinWells, withinWells) / count - noise,
      standardError: Math.sqrt(2 * Math.max(0, crossed)),
      depths: shares.map((_, well) => ({
        error: depths[well],
        standardError: Math.hypot(...shifts.map((each) => each[well] - dot(each, shares))),
      })),
    };
  }
}
