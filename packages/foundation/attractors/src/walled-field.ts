import type { Space } from "@eprnet/dynamics";
import { differenced, type VectorField } from "./vector-field.ts";

/** Beyond a wall, the pull back is this many times the field's rate. */
const WALL_STIFFNESS = 20;
/**
 * Up to this far beyond a wall, the field goes on smoothly as its own mirror image. A species that dies out
 * hovers about 0 within the solver's error, and a kink there would keep every step short.
 */
export const MARGIN = 1e-7;

/**
 * A field at single points, continued beyond its walls as F(Py) − k(y − Py), where P is the nearest point
 * inside. That is continuous, and its zeros map to the states at which the drift vanishes or only presses
 * on a wall. It counts the work that is done with it.
 */
export class WalledField {
  readonly space: Space;
  /** In units of about a nanosecond. It is a count, so a search ends alike on a slow and a fast machine. */
  work = 0;
  /** The work at which solutions stop. */
  limit = Infinity;
  private readonly low: Float64Array;
  private readonly high: Float64Array;
  private readonly inside: Float64Array;
  private readonly mirrored: Float64Array;
  private readonly spare: Float64Array;
  private readonly stiffness: number;
  private readonly costs: Readonly<Record<"drift" | "jacobian", number>>;

  constructor(readonly field: VectorField) {
    const { size, walls } = field.space;
    this.space = field.space;
    [this.low, this.high] = [0, 1].map((end) => Float64Array.from(walls, (wall) => wall[end]));
    [this.inside, this.mirrored, this.spare] = [0, 1, 2].map(() => new Float64Array(size));
    this.stiffness = WALL_STIFFNESS * field.rate;
    // Each includes what a solver does with the result: sums of stages, a factorisation and six solves.
    this.costs = {
      drift: 280 + 40 * size + 2 * field.terms,
      jacobian: 1000 + 6 * field.terms + size ** 2 * (40 + size / 8),
    };
  }

  get exhausted(): boolean {
    return this.work >= this.limit;
  }

  private project(point: Float64Array): Float64Array {
    const { low, high, inside } = this;
    for (let axis = 0; axis < inside.length; axis++)
      inside[axis] =
        point[axis] < low[axis] ? low[axis] : point[axis] > high[axis] ? high[axis] : point[axis];
    return inside;
  }

  readonly drift = (
    point: Float64Array,
    out: Float64Array = new Float64Array(point.length),
  ): Float64Array => {
    const { mirrored, spare, field } = this;
    this.work += this.costs.drift;
    const inside = this.project(point);
    field.drift(inside, out);
    let beyond = false;
    for (let axis = 0; axis < out.length; axis++) beyond ||= point[axis] !== inside[axis];
    if (!beyond) return out;
    this.work += this.costs.drift;
    for (let axis = 0; axis < out.length; axis++)
      mirrored[axis] = inside[axis] + Math.max(-MARGIN, Math.min(MARGIN, inside[axis] - point[axis]));
    field.drift(mirrored, spare);
    for (let axis = 0; axis < out.length; axis++) {
      const pressed = point[axis] - inside[axis] + (mirrored[axis] - inside[axis]);
      out[axis] += out[axis] - spare[axis] - this.stiffness * pressed;
    }
    return out;
  };

  readonly jacobian = (
    point: Float64Array,
    out: Float64Array = new Float64Array(point.length ** 2),
  ): Float64Array => {
    const { size } = this.space;
    this.work += this.costs.jacobian;
    const inside = this.project(point);
    this.field.jacobian(inside, out);
    let total = 0;
    for (let at = 0; at < out.length; at++) total += out[at];
    // A root or a power of 0 has a formula for its slope with no value.
    if (!Number.isFinite(total)) {
      this.work += 2 * size * this.costs.drift + 4 * this.costs.jacobian;
      differenced(this.field.drift, this.space, 1e-9)(inside, out);
    }
    for (let axis = 0; axis < size; axis++) {
      if (Math.abs(point[axis] - inside[axis]) <= MARGIN) continue;
      for (let row = 0; row < size; row++) out[row * size + axis] = row === axis ? -this.stiffness : 0;
    }
    return out;
  };

  /** The point beyond the walls at which the pull back balances the drift that presses on them. */
  beyond(point: Float64Array): Float64Array {
    const drift = this.drift(point);
    return point.map((value, axis) => {
      const wall = drift[axis] < 0 ? this.low[axis] : this.high[axis];
      return Math.abs(value - wall) < MARGIN ? value + drift[axis] / this.stiffness : value;
    });
  }

  /** Runs some work with at most `allowance` more to spend. */
  within<Result>(allowance: number, work: () => Result): Result {
    const { limit } = this;
    this.limit = Math.min(limit, this.work + allowance);
    try {
      return work();
    } finally {
      this.limit = limit;
    }
  }
}
