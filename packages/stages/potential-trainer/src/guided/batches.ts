import { lengthsOf, residualWeights } from "@eprnet/dynamics";
import { mean } from "@eprnet/kernels";
import type { Term, TermLayout } from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import type { Problem } from "../fit.ts";
import { balanceTerm } from "../gauss-newton/balance-rows.ts";
import { type Request, type RowSource, tameOutliers, WALL_ROWS } from "../gauss-newton/row-source.ts";
import { ANCHORS, type Ground } from "../ground.ts";
import { hjbRows, hjbShape } from "../losses.ts";
import { slopeShape, valueShape, wallRows, type WeightedRows } from "../weighted-rows.ts";
import type { Sketch } from "./sketch.ts";

const SHAPING_ROWS = 3000;
const SKETCH_ROWS = 500;

/**
 * Strengths as multiples of the HJB loss, so that the sketch and its errors fade as the equation is met. The
 * walls' whole term is held to a share of it, since in a thin layer a wrong slope is a small error in V.
 */
const SKETCH_SAY = 3;
const WALL_SHARE = 0.2;

/** Wall rows come only from points that are within this many D of the wall's height. */
const WALL_CLIMB = 5;

/** The iterations that fit the sketch alone. */
const shapingRounds = (size: number): number => (size <= 3 ? 25 : 40);

/**
 * Rows for a thin ring or valley. There a misplaced wall of V costs more residual than none, so the equation
 * alone flattens V. These rows start V from the samples' density and keep it near that, and they stay on
 * sampled ground, where the potential is not too steep to learn.
 */
export class GuidedBatches implements RowSource {
  constructor(
    private readonly problem: Problem,
    private readonly ground: Ground,
    private readonly sketch: Sketch,
  ) {}

  layouts(rows: number): TermLayout[] {
    return [
      { ...hjbShape(this.problem.field), capacity: rows },
      { ...valueShape, capacity: SHAPING_ROWS },
      { ...slopeShape, capacity: WALL_ROWS },
      { ...slopeShape, capacity: ANCHORS },
    ];
  }

  /** A fast contraction wipes out errors in V as travel does, and the reversed drift vanishes only where V is wrong. */
  private equation(points: Float64Array, evaluate: PotentialFunction): WeightedRows {
    const { field, noise } = this.problem;
    const { scale } = this.ground;
    const values = field.at(points, noise);
    const speeds = lengthsOf(values.force, scale.spread);
    const weight = residualWeights(scale, values, evaluate(points).gradient).map(
      (usual, row) => 1 / Math.hypot(1 / usual, 0.5 * noise * speeds[row], noise * values.divergence[row]),
    );
    return { ...hjbRows(points, values, noise), weight };
  }

  draw(request: Request): Term[] {
    const { round, count, evaluate, rows, random } = request;
    const { problem, ground } = this;
    const shaping = round < shapingRounds(problem.field.dimension);
    const points = ground.pool.draw(shaping ? 0 : count, random);
    const hjb = this.equation(points, evaluate);
    const walls = { near: points, limit: WALL_ROWS, level: problem.noise, random, climb: WALL_CLIMB };
    const terms = [
      { rows: hjb, strength: 1 },
      {
        rows: this.sketch.rows(shaping ? SHAPING_ROWS : SKETCH_ROWS, evaluate, shaping, random),
        strength: 1,
      },
      { rows: wallRows(problem, ground, walls), strength: 1 },
      balanceTerm(problem, evaluate, ground.anchors, undefined),
    ];
    if (shaping) return terms;

    const { loss } = tameOutliers(request, terms, hjb.weight);
    const wallLoss = mean(rows.termResiduals(2).map((residual) => residual ** 2));
    const strengths = [1, SKETCH_SAY * loss, Math.min(0.5, (WALL_SHARE * loss) / wallLoss) || 0.5, 1];
    return terms.map((term, index) => ({ ...term, strength: strengths[index] }));
  }
}
