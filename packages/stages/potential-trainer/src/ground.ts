import { lengthsOf, type ResidualScale, residualScale, whiten } from "@eprnet/dynamics";
import { columnMoments, covarianceAbout, quantile, Random, range, takeRows, thinRows } from "@eprnet/kernels";
import type { Architecture } from "@eprnet/network";
import { type Coverage, coverageOf } from "@eprnet/potentials";
import { StepFailed } from "@eprnet/stage";
import { inverse, Matrix } from "ml-matrix";
import type { Problem } from "./fit.ts";
import { Pool } from "./pool.ts";

/** The two hottest rungs of a full ladder only steer V in the far tails, and get no HJB rows. */
const HJB_RUNGS = 3;

/** Beyond this many variables V starts as the quadratic of the samples, which a narrow network could not express. */
const FEW_VARIABLES = 6;

export const ANCHORS = 128;

/** Where a problem's rows come from, and the scales that free them of units. */
export interface Ground {
  /** The points of HJB rows, and a fixed draw of them. */
  readonly pool: Pool;
  readonly probes: Float64Array;
  /** The samples and every rung. */
  readonly ladder: Pool;
  /** A few of the samples, on which the mean of V is held. */
  readonly anchors: Float64Array;
  readonly coverage: Coverage;
  readonly scale: ResidualScale;
  /** The median size of the force in the norm of a⁻¹. */
  readonly force: number;
}

/** Drops the points at which the drift or its divergence is not a number. */
export function whereDefined({ field, noise }: Problem, points: Float64Array): Float64Array {
  const { force, divergence } = field.at(points, noise);
  const size = field.dimension;
  const sound = range(divergence.length).filter(
    (row) =>
      Number.isFinite(divergence[row]) && force.subarray(row * size, (row + 1) * size).every(Number.isFinite),
  );
  return sound.length === divergence.length ? points : takeRows(points, size, sound);
}

export function groundOf(problem: Problem, seed: number): Ground {
  const { field, noise, samples, enhanced, variables } = problem;
  const size = field.dimension;
  const random = new Random("ground", seed);
  const sets = [samples, ...enhanced].map(({ points }) =>
    whereDefined(problem, thinRows(points, size, size <= 3 ? 8000 : 40_000)),
  );
  const still = columnMoments(sets[0], size).deviation.findIndex((spread) => !(spread > 0));
  if (still >= 0)
    throw new StepFailed({
      message: `The samples do not vary in "${variables[still].name}", or the drift is undefined at all of them.`,
    });

  const pool = new Pool(sets.slice(0, 1 + HJB_RUNGS), size, size <= 3 ? 0.5 : 0);
  const probes = pool.draw(6000, random);
  const values = field.at(probes, noise);
  const scale = residualScale(values, noise, columnMoments(probes, size).deviation);
  const force =
    quantile(
      lengthsOf(
        whiten(values.force, size, values.metric),
        variables.map(() => 1),
      ),
      0.5,
    ) || Math.sqrt(noise * scale.rate);
  return {
    pool,
    probes,
    ladder: new Pool(sets, size),
    anchors: thinRows(samples.points, size, ANCHORS),
    coverage: coverageOf(probes, size),
    scale,
    force,
  };
}

/** D times the inverse covariance of some points. */
function hessianOf(points: Float64Array, centre: readonly number[], noise: number): number[] {
  const size = centre.length;
  const covariance = covarianceAbout(points, centre);
  const ridged = covariance.map((entry, at) => (at % (size + 1) === 0 ? entry * (1 + 1e-6) : entry));
  return inverse(Matrix.from1DArray(size, size, ridged))
    .mul(noise)
    .to1DArray();
}

export function architectureFor(
  { samples, noise }: Problem,
  { probes, scale }: Ground,
  hidden: readonly number[],
): Architecture {
  const size = scale.spread.length;
  const many = size > FEW_VARIABLES;
  const { mean: centre } = columnMoments(many ? samples.points : probes, size);
  return {
    centre,
    scale: scale.spread,
    squares: size > 3,
    hidden,
    outputScale: 10 * noise,
    hessian: many ? hessianOf(samples.points, centre, noise) : undefined,
  };
}
