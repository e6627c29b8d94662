// The chance q of arriving, from the weight seen along a channel. Taken as a diffusion in the distance ℓ across its planes,
// the walkers that set out from one well have a density ρ with −ln(1 − q) ∝ ∫dℓ/ρ, whatever the drift.
import { CLIMBING, PLANES, type Planes } from "./planes.ts";

/** Progress along a channel is recorded in this many cells. */
export const CELLS = 192;
/** This share of a channel's weight lies above the floor of the well. Guiding more would unsettle the well's own weight. */
const ABOVE_FLOOR = Math.exp(-2.5);
/** Densities and slopes are taken over this many cells to either side. */
const SPAN = 4;

const sumAround = (values: ArrayLike<number>, cell: number, end: number): number => {
  let sum = 0;
  for (let at = Math.max(1, cell - SPAN); at < Math.min(end, cell + 1 + SPAN); at++) sum += values[at];
  return sum;
};

const EVEN = new Float64Array(CELLS).fill(1);

/** H = ln(1 + q/q₀) at each end of each cell, with q₀ at the edge of the floor; and the first cell that is well past the top. */
export function heightsFrom(
  weights: Float64Array,
  planes?: Planes,
): { heights: Float64Array; passed: number } {
  const [gaps, end] = planes ? [planes.gaps, PLANES] : [EVEN, CELLS - SPAN];
  const [heights, densities, integrals] = [0, 1, 2].map(() => new Float64Array(CELLS + 1));
  const whole = weights.reduce((sum, weight) => sum + weight);
  let [floor, left] = [0, whole];
  for (let cell = 1; cell < CELLS; cell++) {
    const measured = cell < end ? sumAround(weights, cell, end) / sumAround(gaps, cell, end) : NaN;
    // Where no walker has been yet, the action stands in.
    densities[cell] =
      measured > 0 ? measured : (densities[cell - 1] || whole || 1) * Math.exp(-(planes?.rises[cell] ?? 0));
    integrals[cell + 1] = integrals[cell] + (cell < end ? gaps[cell] / Math.max(densities[cell], 1e-290) : 0);
    left -= weights[cell - 1];
    if (!floor && (whole ? left <= ABOVE_FLOOR * whole : densities[cell] < ABOVE_FLOOR))
      floor = integrals[cell + 1];
  }
  const least = Math.min(...densities.subarray(1, end));
  const top = planes ? CLIMBING : densities.findIndex((density, cell) => cell > 0 && density <= 1.5 * least);
  const chanceAt = (integral: number): number => -Math.expm1((-Math.LN2 * integral) / integrals[top + 1]);
  if (floor > 0)
    heights.set(integrals.map((integral) => Math.log1p(chanceAt(integral) / chanceAt(floor)) || 0));
  return { heights, passed: planes ? PLANES : top + SPAN };
}

/** √(2D) σᵀ∇H in each cell between a channel's planes, one number for each source of noise. */
export function tiltsFrom(heights: Float64Array, { gaps, directions }: Planes): Float64Array {
  const sources = directions.length / PLANES;
  const rises = gaps.map((_, cell) => heights[cell + 1] - heights[cell]);
  const slopes = gaps.map(
    (_, cell) => (cell && sumAround(rises, cell, PLANES) / sumAround(gaps, cell, PLANES)) || 0,
  );
  return directions.map((part, at) => part * slopes[Math.floor(at / sources)]);
}
