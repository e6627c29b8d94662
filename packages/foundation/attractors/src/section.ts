import { along, dot, leastBy, range } from "@eprnet/kernels";
import type { Accuracy, Integrator } from "./integrator.ts";
import { type Orbit, relativeSpans } from "./orbit.ts";

export interface Crossing {
  /** The step after this row crosses. */
  readonly row: number;
  readonly time: number;
  /** The largest gap from the section's anchor, as a share of the variable's span. */
  readonly miss: number;
}

/** A Poincaré section: a plane across an orbit, through one of its states. */
export class Section {
  readonly anchor: Float64Array;
  readonly row: number;
  readonly normal: Float64Array;
  private readonly units: Float64Array;
  private readonly level: number;

  /**
   * It stands between two rows, where the steps are long in both distance and time. That avoids corners and
   * saddles, and the spikes of a burst, which are hard to tell from each other.
   */
  constructor(
    private readonly orbit: Orbit,
    first: number,
    last: number,
  ) {
    const bounds = orbit.bounds();
    const widest = Math.max(...relativeSpans(bounds));
    // A variable that hardly moves is measured against those that do, or its last digits would decide.
    this.units = bounds.high.map((top, axis) =>
      Math.max(top - bounds.low[axis], 0.05 * widest * Math.max(1, top, -bounds.low[axis])),
    );
    // A chord gives the heading, since in a stiff system the slope is mostly the solver's error.
    const chord = (row: number): Float64Array =>
      along(orbit.state(row + 1), -1, orbit.state(row)).map((move, axis) => move / this.units[axis]);
    const rows = [...range(last - first + 1)].map((at) => first + at);
    this.row = leastBy(
      rows,
      (row) => -dot(chord(row - 1), chord(row)) * (orbit.times[row + 1] - orbit.times[row - 1]) ** 2,
    );
    this.anchor = orbit.state(this.row).slice();
    this.normal = along(chord(this.row - 1), 1, chord(this.row)).map((move, axis) => move / this.units[axis]);
    this.level = dot(this.normal, this.anchor);
  }

  /** Positive ahead of the plane. */
  side(state: Float64Array): number {
    return dot(this.normal, state) - this.level;
  }

  /** Where the orbit goes through the plane as it does at the anchor, in order of time. */
  crossings(): Crossing[] {
    const { orbit, anchor, units } = this;
    const found: Crossing[] = [];
    for (let row = 0, ahead = this.side(orbit.state(0)); row + 1 < orbit.length; row++) {
      const behind = ahead;
      ahead = this.side(orbit.state(row + 1));
      if (!(behind < 0 && ahead >= 0) || row + 1 === this.row) continue;
      let share = behind / (behind - ahead);
      for (let round = 0; round < 3; round++)
        share = Math.min(1, Math.max(0, share - this.side(orbit.between(row, share)) / (ahead - behind)));
      const gaps = orbit
        .between(row, share)
        .map((value, axis) => Math.abs(value - anchor[axis]) / units[axis]);
      const time = orbit.times[row] + share * (orbit.times[row + 1] - orbit.times[row]);
      found.push({ row, time, miss: Math.max(...gaps) });
    }
    return found;
  }

  /** The first point on the plane, and the time to it, of a trajectory that has run for `after`. `kept` gets its steps. */
  returnOf(
    integrator: Integrator,
    start: Float64Array,
    [after, before]: readonly [number, number],
    accuracy: Accuracy,
    kept?: Orbit,
  ): { state: Float64Array; time: number } | undefined {
    const previous = { state: start.slice() as Float64Array, time: 0, side: 0 };
    kept?.add(0, start, integrator.drift(start));
    let beyond: number | undefined;
    const past = integrator.solve(start, before, accuracy, (time, state, slope) => {
      const side = this.side(state);
      if (time > after && previous.side < 0 && side >= 0) beyond = side;
      if (beyond !== undefined) return true;
      kept?.add(time, state, slope);
      previous.state.set(state);
      [previous.time, previous.side] = [time, side];
      return false;
    });
    if (beyond === undefined) return undefined;
    // The secant method on the length of the last step.
    const step = past.time - previous.time;
    let [older, newer] = [
      { lag: 0, side: previous.side, state: previous.state },
      { lag: step, side: beyond, state: past.state },
    ];
    for (let round = 0; round < 8 && newer.side !== older.side; round++) {
      const aim = newer.lag - (newer.side * (newer.lag - older.lag)) / (newer.side - older.side);
      const lag = Math.min(step, Math.max(0, aim));
      const { state } = integrator.solve(previous.state, lag, accuracy);
      [older, newer] = [newer, { lag, side: this.side(state), state }];
      if (Math.abs(newer.side) < accuracy.relative * (beyond - previous.side)) break;
    }
    kept?.add(previous.time + newer.lag, newer.state, integrator.drift(newer.state));
    return integrator.exhausted ? undefined : { state: newer.state, time: previous.time + newer.lag };
  }
}
