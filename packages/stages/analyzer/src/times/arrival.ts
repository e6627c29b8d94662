import type { LimitSet } from "@eprnet/attractors";
import { distanceFrom, norm, quantile, repeatedTo, rowsOf, thinRows } from "@eprnet/kernels";
import type { NoiseShape } from "@eprnet/paths";
import { BATCH, type Simulator } from "../simulator.ts";

const OUTLINE_POINTS = 128;

/** Nearer to another attractor; past halfway; three quarters of the way; and there. */
export const [AWAY, HALFWAY, MOST_OF_THE_WAY, THERE] = [0, 1, 2, 3];

/** When a trajectory counts as having reached an attractor. */
export interface Arrival {
  readonly radius: number;
  /** How far each state has come. */
  test(states: Float64Array): Uint8Array;
  /** Whether each state flows to the attractor without noise. */
  inBasin(states: Float64Array): boolean[];
}

/** Starting states spread over an attractor. */
export function startsOn({ points }: LimitSet, size: number): Float64Array {
  return repeatedTo(thinRows(points, size, BATCH), BATCH * size);
}

/**
 * A trajectory has arrived when it is as near to the target as the nearest quarter of the target's own
 * fluctuations, and at least three quarters of the way there from every other attractor. A small fixed ball
 * would never be hit in many dimensions. Each variable is measured in units of its noise at the target, or if
 * some have none, of its spread.
 */
export function arrivalAt(
  simulator: Simulator,
  shape: NoiseShape,
  target: LimitSet,
  others: readonly LimitSet[],
  rate: number,
): Omit<Arrival, "inBasin"> {
  const { size, scale } = simulator.space;
  const factor = shape.metric(target.points.subarray(0, size))?.factor;
  const weights = scale.map((spread, axis) =>
    shape.singular ? 1 : spread / (factor ? norm(rowsOf(factor, size)[axis]) : 1),
  );
  const turns = simulator.space.turns?.map((turn, axis) => turn * weights[axis]);
  const weighted = (points: Float64Array): Float64Array =>
    points.map((value, at) => value * weights[at % size]);
  const outlines = [target, ...others].map(({ points }) => weighted(thinRows(points, size, OUTLINE_POINTS)));
  const [fromTarget, ...fromRivals] = outlines.map((outline) => distanceFrom(outline, size, turns));
  const margins = fromRivals.map(
    (fromRival) => Math.min(...rowsOf(outlines[0], size).map(fromRival)) ** 2 / 2,
  );

  const relaxation = target.period ?? 1 / Math.max(-(target.fixed?.growth ?? 0), rate / 100);
  const steps = Math.min(4000, Math.ceil((2 * relaxation) / simulator.timeStep));
  const shaken = weighted(simulator.advance(startsOn(target, size), steps));
  const radius = quantile(rowsOf(shaken, size).map(fromTarget), 0.25);
  const [state, units] = [new Float64Array(size), Float64Array.from(weights)];
  return {
    radius,
    test(states) {
      const progress = new Uint8Array(states.length / size);
      for (let row = 0; row < progress.length; row++) {
        for (let axis = 0; axis < size; axis++) state[axis] = states[row * size + axis] * units[axis];
        const gap = fromTarget(state);
        let lead = Infinity;
        for (let at = 0; at < fromRivals.length && lead > 0; at++)
          lead = Math.min(lead, (fromRivals[at](state) ** 2 - gap ** 2) / margins[at]);
        if (lead >= 1) progress[row] = gap <= radius ? THERE : MOST_OF_THE_WAY;
        else progress[row] = lead > 0 ? HALFWAY : AWAY;
      }
      return progress;
    },
  };
}
