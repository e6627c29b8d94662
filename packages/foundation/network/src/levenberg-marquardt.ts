import { dot } from "@eprnet/kernels";
import type { LinearisedRows } from "./linearised-rows.ts";
import type { Optimiser } from "./training.ts";

/** λ is given in units of the mean diagonal of JᵀJ. */
const FIRST_DAMPING = 1e-2;
const LEAST_DAMPING = 1e-12;
const MOST_DAMPING = 1e4;
const TRIES = 6;

/** No step moves the parameters by more than this on average, however well it fits the rows at hand. */
const LONGEST_STEP = 0.15;

/** A correction longer than this share of its step shows that the series behind it does not converge. */
const LONGEST_CORRECTION = 0.75;

const moved = (from: Float64Array, against: Float64Array): Float64Array =>
  from.map((value, at) => value - against[at]);

/**
 * Damped Gauss-Newton: δ = −(JᵀJ + λI)⁻¹Jᵀr, with λ led by how well the linear model foretold the loss.
 * A step costs rows × parameters², so it suits networks of up to a few thousand parameters, where it gains
 * in tens of steps what Adam does in tens of thousands.
 */
export function levenbergMarquardt(rows: LinearisedRows): Optimiser {
  const memory = Float64Array.of(FIRST_DAMPING);
  const { normal } = rows;

  /** The end of a step, bent along the valley if that helps. Steps are subtracted, so `step` is −δ. */
  function follow(
    parameters: Float64Array,
    step: Float64Array,
    shift: number,
  ): { end: Float64Array; loss: number } {
    const end = moved(parameters, step);
    const residuals = rows.residuals(end);
    const straight = { end, loss: dot(residuals, residuals) };
    // What the linear model missed is e = r(θ + δ) − r − Jδ, and Jᵀe = Jᵀr(θ + δ) + λδ.
    const correction = normal.solve(normal.times(residuals).map((value, at) => value - shift * step[at]));
    if (!(dot(correction, correction) < LONGEST_CORRECTION ** 2 * dot(step, step))) return straight;
    const bent = moved(end, correction);
    const after = rows.residuals(bent);
    const loss = dot(after, after);
    return loss < straight.loss ? { end: bent, loss } : straight;
  }

  return {
    step(parameters, terms) {
      rows.load(terms);
      let { residuals, curvature } = rows.linearise(parameters);
      if (!Number.isFinite(Math.fround(dot(residuals, residuals)))) {
        rows.dropUndefined();
        ({ residuals, curvature } = rows.linearise(parameters));
      }
      const losses = rows.meanSquares();
      const loss = dot(residuals, residuals);
      const gradient = normal.times(residuals);
      let [damping] = memory;
      for (let attempt = 0; attempt < TRIES; attempt++, damping *= 2 ** (1 + attempt)) {
        damping = Math.min(MOST_DAMPING, Math.max(LEAST_DAMPING, damping));
        const shift = damping * curvature;
        if (!normal.factor(shift)) continue;
        const step = normal.solve(gradient);
        if (!(dot(step, step) < LONGEST_STEP ** 2 * step.length)) continue;
        const trial = follow(parameters, step, shift);
        const gain = (loss - trial.loss) / (dot(gradient, step) + shift * dot(step, step));
        if (!(gain > 0)) continue;
        parameters.set(trial.end);
        // Nielsen's rule.
        damping *= Math.max(1 / 3, 1 - (2 * gain - 1) ** 3);
        break;
      }
      memory[0] = damping;
      return losses;
    },
    memory,
    close: () => rows.close(),
  };
}
