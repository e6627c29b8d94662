import { boundsOf, rowOf } from "@eprnet/kernels";

/** A stretch of one trajectory: the state and its slope after each of the solver's steps. */
export class Orbit {
  readonly times: number[] = [];
  private states: Float64Array;
  private slopes: Float64Array;

  constructor(readonly size: number) {
    [this.states, this.slopes] = [0, 1].map(() => new Float64Array(256 * size));
  }

  get length(): number {
    return this.times.length;
  }

  get end(): Float64Array {
    return this.state(this.length - 1).slice();
  }

  get duration(): number {
    return this.times[this.length - 1] - this.times[0];
  }

  add(time: number, state: Float64Array, slope: Float64Array): void {
    const at = this.length * this.size;
    if (at === this.states.length) {
      [this.states, this.slopes] = [this.states, this.slopes].map((old) => {
        const larger = new Float64Array(2 * at);
        larger.set(old);
        return larger;
      });
    }
    this.states.set(state, at);
    this.slopes.set(slope, at);
    this.times.push(time);
  }

  state(row: number): Float64Array {
    return rowOf(this.states, this.size, row);
  }

  /** The states between two shares of the steps. */
  part(from = 0, to = 1): Float64Array {
    return this.states.subarray(
      this.size * Math.floor(from * this.length),
      this.size * Math.ceil(to * this.length),
    );
  }

  bounds(from?: number, to?: number): ReturnType<typeof boundsOf> {
    return boundsOf(this.part(from, to), this.size);
  }

  /** The state a share of the way through the step that follows a row, by Hermite's cubic. */
  between(row: number, share: number): Float64Array {
    const { size, states, slopes } = this;
    const step = this.times[row + 1] - this.times[row];
    return this.state(row).map((value, axis) => {
      const at = row * size + axis;
      const change = states[at + size] - value;
      const bend = (1 - share) * (step * slopes[at] - change) - share * (step * slopes[at + size] - change);
      // After a long step of a stiff system the slope is mostly error, and would bend the curve wildly.
      const limit = 4 * Math.abs(change) + 0.1 * Math.abs(value);
      return value + share * change + (Math.abs(bend) < limit ? share * (1 - share) * bend : 0);
    });
  }

  /** Each variable's mean and variance over time. */
  moments(): { mean: Float64Array; variances: Float64Array } {
    const { size, states, times, length, duration } = this;
    function average(value: (x: number, axis: number) => number): Float64Array {
      const totals = new Float64Array(size);
      for (let row = 0; row < length; row++) {
        const weight = (times[Math.min(row + 1, length - 1)] - times[Math.max(row - 1, 0)]) / (2 * duration);
        for (let axis = 0; axis < size; axis++)
          totals[axis] += weight * value(states[row * size + axis], axis);
      }
      return totals;
    }
    const mean = average((x) => x);
    return { mean, variances: average((x, axis) => (x - mean[axis]) ** 2) };
  }

  /** How often each variable rises through a level. */
  rises(levels: Float64Array): Int32Array {
    const { size, states } = this;
    const counts = new Int32Array(size);
    for (let at = size; at < this.length * size; at++)
      if (states[at - size] < levels[at % size] && states[at] >= levels[at % size]) counts[at % size]++;
    return counts;
  }
}

/** How far each variable moves, as a share of its scale or of its value, whichever is more. */
export const relativeSpans = ({ low, high }: ReturnType<typeof boundsOf>): Float64Array =>
  high.map((top, axis) => (top - low[axis]) / Math.max(1, top, -low[axis]));
