import type { Interval } from "@eprnet/dynamics";
import type { Orbit } from "./orbit.ts";

/** A jump is this many times the last one, until the drift turns round. */
const GROWTH = 4;
/** A variable that still drifts on after jumps this much longer than its first has no place to stop. */
const ENDLESS = 1e6;

/** How far each variable moved over a stretch, if it moved one way by more than it swings; otherwise 0. */
export function trendsOf(orbit: Orbit): Float64Array {
  const quarters = [0, 1, 2, 3].map((at) => orbit.bounds(at / 4, (at + 1) / 4));
  return quarters[0].low.map((_, axis) => {
    const above = (a: number, b: number): boolean => quarters[a].low[axis] > quarters[b].high[axis];
    const change = quarters[3].low[axis] - quarters[0].low[axis];
    const moved = Math.abs(change) > 1e-9 * Math.max(1, Math.abs(quarters[3].low[axis]));
    return moved && ((above(3, 1) && above(2, 0)) || (above(1, 3) && above(0, 2))) ? change : 0;
  });
}

/**
 * Moves slow variables ahead of a fast oscillation, which would otherwise have to be followed through all of
 * their time. Jumps grow until a variable overshoots, and then close in on its resting place by bisection.
 */
export class SlowDrift {
  private readonly jumps: Array<{ length: number; first: number; bracketed: boolean } | undefined> = [];
  private previous?: Float64Array;

  constructor(private readonly walls: readonly Interval[]) {}

  /** The variables that never turned round. */
  get endless(): number[] {
    return [...this.jumps.keys()].filter((axis) => {
      const jump = this.jumps[axis];
      return jump && Math.abs(jump.length) > ENDLESS * Math.max(Math.abs(jump.first), 1e-2);
    });
  }

  /** The end of a stretch with its drifting variables moved on, and whether they all still go the same way. */
  ahead(orbit: Orbit): { state: Float64Array; onward: boolean } | undefined {
    const [trends, previous] = [trendsOf(orbit), this.previous];
    this.previous = trends;
    let [jumped, onward] = [false, true];
    const state = orbit.end.map((value, axis) => {
      const [trend, last] = [trends[axis], this.jumps[axis]];
      if (trend === 0 || (!last && !(previous && previous[axis] * trend > 0))) {
        this.jumps[axis] = undefined;
        return value;
      }
      const turned = last !== undefined && last.length * trend < 0;
      const bracketed = turned || last?.bracketed === true;
      const length = !last ? 2 * trend : last.length * (turned ? -0.5 : bracketed ? 0.7 : GROWTH);
      // Only the dynamics may take a variable through 0, since the drift of a concentration means nothing beyond it.
      const [lowWall, highWall] = this.walls[axis];
      const [low, high] = [
        value > 0 ? Math.max(0, lowWall) : lowWall,
        value < 0 ? Math.min(0, highWall) : highWall,
      ];
      const target = Math.min(
        high === Infinity ? high : high - (high - value) / 10,
        Math.max(low === -Infinity ? low : low + (value - low) / 10, value + length),
      );
      this.jumps[axis] = { length: target - value, first: last?.first ?? length, bracketed };
      jumped = true;
      onward &&= !bracketed && target === value + length;
      return target;
    });
    return jumped ? { state, onward } : undefined;
  }
}
