import { factor, solveFactored } from "./lu.ts";
import type { Method, OdeSystem } from "./method.ts";

const GAMMA = 0.25;
const STAGES = 6;
/** aᵢⱼ for the stages 2 to 6, and for the solution. */
const POINTS = triangle([
  [1.544],
  [0.9466785280815826, 0.2557011698983284],
  [3.314825187068521, 2.896124015972201, 0.9986419139977817],
  ...[[], [1], [1, 1]].map((rest) => [
    1.221224509226641,
    6.019134481288629,
    12.53708332932087,
    -0.687886036105895,
    ...rest,
  ]),
]);
/** cᵢⱼ */
const COUPLINGS = triangle([
  [-5.6688],
  [-2.430093356833875, -0.2063599157091915],
  [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
  [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
  [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
]);

/** The rows of a tableau in one array, with row i − 1 at STAGES·i. */
function triangle(rows: readonly number[][]): Float64Array {
  const table = new Float64Array(STAGES * (STAGES + 1));
  rows.forEach((row, at) => table.set(row, STAGES * (at + 1)));
  return table;
}

/**
 * Hairer and Wanner's RODAS, a Rosenbrock method: order 4 and L-stable, for one Jacobian, one factorisation
 * and six drift evaluations a step. Stage i solves (I/γh − J) kᵢ = F(x + Σ aᵢⱼkⱼ) + Σ cᵢⱼkⱼ/h. Unlike BDF or
 * Radau it has no Newton iteration that could fail to converge.
 *
 * `floors` holds, for each variable, a size below which it counts as zero.
 */
export function rodas({ drift, jacobian }: OdeSystem, floors: Float64Array): Method {
  const size = floors.length;
  const all = new Float64Array(STAGES * size);
  const stages = Array.from({ length: STAGES }, (_, stage) => all.subarray(stage * size, (stage + 1) * size));
  const [derivatives, matrix] = [new Float64Array(size * size), new Float64Array(size * size)];
  const [point, moved, pivots] = [new Float64Array(size), new Float64Array(size), new Int32Array(size)];

  /** out = base + factor · Σ table[stage, j] kⱼ */
  function combine(
    out: Float64Array,
    base: Float64Array,
    factor: number,
    table: Float64Array,
    stage: number,
  ): void {
    for (let i = 0; i < size; i++) {
      let total = 0;
      for (let j = 0; j < stage; j++) total += table[STAGES * stage + j] * all[j * size + i];
      out[i] = base[i] + factor * total;
    }
  }

  function differentiate(state: Float64Array, slope: Float64Array): void {
    jacobian?.(state, derivatives);
    let total = 0;
    for (let at = 0; at < derivatives.length; at++) total += derivatives[at];
    if (jacobian && Number.isFinite(total)) return;
    point.set(state);
    for (let column = 0; column < size; column++) {
      point[column] += 1.5e-8 * Math.max(Math.abs(state[column]), floors[column]);
      drift(point, moved);
      const shift = point[column] - state[column];
      for (let row = 0; row < size; row++)
        derivatives[row * size + column] = (moved[row] - slope[row]) / shift;
      point[column] = state[column];
    }
  }

  return {
    errorOrder: 4,
    attempt({ state, slope, next, nextSlope, error }, step, again) {
      if (!again) differentiate(state, slope);
      let norm = 0;
      for (let row = 0; row < size; row++) {
        let total = 0;
        for (let at = row * size; at < (row + 1) * size; at++)
          total += Math.abs((matrix[at] = -derivatives[at]));
        matrix[row * size + row] += 1 / (GAMMA * step);
        norm = Math.max(norm, total);
      }
      factor(matrix, pivots);
      stages[0].set(slope);
      solveFactored(matrix, pivots, stages[0]);
      for (let stage = 1; stage < stages.length; stage++) {
        combine(point, state, 1, POINTS, stage);
        drift(point, moved);
        combine(stages[stage], moved, 1 / step, COUPLINGS, stage);
        solveFactored(matrix, pivots, stages[stage]);
      }
      combine(next, state, 1, POINTS, STAGES);
      drift(next, nextSlope);
      error.set(stages[5]);
      return norm;
    },
  };
}
