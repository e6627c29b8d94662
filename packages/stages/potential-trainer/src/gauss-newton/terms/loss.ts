import type { Field } from "@eprnet/dynamics";
import { mean, quantile } from "@eprnet/kernels";
import { densityRows } from "../../density-rows.ts";
import { ANCHORS } from "../../domain.ts";
import { hjbShape } from "../../losses.ts";
import { Loss, type Terms as NamedTerms } from "../../terms.ts";
import { slopeShape, valueShape, wallRows, weightedHjb } from "../../weighted-rows.ts";
import { CUT_POINTS, type MovingPoints, WALKERS } from "../points/collocation.ts";
import { suspectsNear } from "../points/suspects.ts";
import { RISE } from "../points/tracers.ts";
import type { Strategy } from "../strategies.ts";
import type { Iteration } from "../study.ts";
import { deflate } from "./deflation.ts";
import { balanceTerm, fluxHelps } from "./flux.ts";
import { mixtureRows } from "./mixture.ts";

export type TermName = "HJB" | "density" | "walls" | "escapes" | "flux";
export type Terms = NamedTerms<TermName>;

const [MIXTURE_ROWS, DENSITY_ROWS, WALL_ROWS] = [3000, 500, 128];

/** A slope that is wrong on a wall spoils only a thin layer. Stronger rows spend the network on that, and not on the bulk. */
const WALL_SAY = 0.03;

/** Walls matter up to this many D above the bulk. */
const HIGHEST_WALL = 30;

/** A residual more than this many times the median counts only in proportion to its size (Huber). */
const OUTLIER = 10;

/** The strength of the density over the HJB loss. Samples are noisy, so they give way as the equation is met. */
const DENSITY_SAY = 20;

/** Its most. In a stiff model the residual stays large, and the slow modes have nothing else to hold them. */
const MOST_SAY = 30;
/** Its most where the wells' depths are unknown. The rows hold those where they are, against the equations. */
const UNWEIGHED_SAY = 0.01;

export const lossFor = (field: Field, hjbRows: number): Loss<TermName> =>
  new Loss({
    HJB: { ...hjbShape(field), capacity: hjbRows },
    density: { ...valueShape, capacity: MIXTURE_ROWS },
    walls: { ...slopeShape, capacity: WALL_ROWS },
    escapes: { ...valueShape, capacity: WALKERS },
    // Integral rows must come last. Each face of a cut rounds its number of points up.
    flux: { ...slopeShape, capacity: ANCHORS + 2 * CUT_POINTS },
  });

export const densityTerms = (iteration: Iteration): Terms => ({
  density: { rows: mixtureRows(iteration, MIXTURE_ROWS), strength: 1 },
  flux: balanceTerm(iteration.problem, iteration.evaluate, iteration.domain.anchors, undefined),
});

export interface EquationRequest {
  readonly points: Float64Array;
  /** Its suspects are replaced. */
  readonly moving: MovingPoints;
  readonly corrected: Float64Array;
  readonly strategy: Strategy;
  /** Takes some terms to the residuals of each. */
  readonly residualsOf: (terms: Terms) => (name: TermName) => Float64Array;
}

/**
 * While that limit is over this many D, outliers are softened twice, and so pull the less the larger they are (Cauchy). Else a few
 * rows in the stiff tails of a relaxation oscillator keep the bulk from ever being fitted. It must not go on after that: a false
 * solution with one kink, as on a tilted washboard, would then pass unseen.
 */
const GROSS = 1;

function soften(weight: Float64Array, residuals: Float64Array, limit: number): void {
  residuals.forEach(
    (residual, row) => (weight[row] *= Math.sqrt(Math.min(1, limit / Math.abs(residual) || 1))),
  );
}

export function equationTerms(
  iteration: Iteration,
  { points, moving, corrected, strategy, residualsOf }: EquationRequest,
): Terms {
  const { problem, domain, evidence, evaluate, heights, random } = iteration;
  const { field, noise, variables } = problem;
  const [values, { gradient }] = [field.at(points, noise), evaluate(points)];
  const hjb = weightedHjb(domain, points, values, gradient);
  const wanted = (onWalls: Float64Array): Float64Array =>
    heights(onWalls).map((height) => Number(height < HIGHEST_WALL + variables.length));
  const walls = wallRows(problem, domain, { near: points, limit: WALL_ROWS, random, wanted });
  const equations = { HJB: { rows: hjb, strength: 1 }, walls: { rows: walls, strength: WALL_SAY } };

  const residuals = residualsOf(equations);
  const [inside, onWalls] = [residuals("HJB"), residuals("walls")];
  const limit = OUTLIER * quantile(inside.map(Math.abs), 0.5);
  deflate(hjb, { weighted: inside, gradient, metric: values.metric }, strategy.deflation, iteration);
  soften(hjb.weight, inside, limit);
  if (limit > GROSS) soften(hjb.weight, inside, limit);
  soften(walls.weight, onWalls, limit);
  moving.suspects = suspectsNear(iteration, points, inside, walls.points);

  const loss = mean(inside.map((residual) => (Math.abs(residual) < limit ? residual : limit) ** 2));
  const { value } = evaluate(moving.escaped);
  return {
    ...equations,
    density: {
      rows: densityRows(iteration, corrected, DENSITY_ROWS),
      strength: Math.min(evidence.weighsWells ? MOST_SAY : UNWEIGHED_SAY, DENSITY_SAY * loss),
    },
    escapes: {
      rows: {
        points: moving.escaped,
        valueFactor: value.map(() => 1 / noise),
        constant: value.map((each) => -each / noise - RISE),
      },
      strength: (strategy.push * value.length) / WALKERS,
    },
    flux: balanceTerm(problem, evaluate, domain.anchors, fluxHelps(iteration) ? moving.cuts : undefined),
  };
}
