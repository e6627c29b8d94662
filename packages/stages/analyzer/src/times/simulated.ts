import { rowOf } from "@eprnet/kernels";
import type { PassageTime } from "@eprnet/stage/kinds/analysis";
import { BATCH, type Simulator } from "../simulator.ts";
import type { Arrival } from "./arrival.ts";

const MOST_TRIPS = 2048;
const FEWEST_ARRIVALS = 20;
/** Checks for arrival in the time that the quickest passage takes, and the most steps between two. */
const CHECKS = 500;
const LONGEST_STRIDE = 64;

interface Trip {
  readonly time: number;
  readonly arrived: boolean;
}

/**
 * All the time spent, over the number of arrivals. When every trip ends, that is their mean. Trips that
 * are cut short count as the memoryless waits that rare passages are; dropping them would bias it low.
 */
function estimate(trips: readonly Trip[], radius: number): PassageTime | undefined {
  const arrivals = trips.filter(({ arrived }) => arrived).length;
  if (arrivals < FEWEST_ARRIVALS) return undefined;
  const value = trips.reduce((total, { time }) => total + time, 0) / arrivals;
  const squares = trips.reduce(
    (total, { time, arrived }) => total + (time / value - Number(arrived)) ** 2,
    0,
  );
  const spread = Math.exp((1.96 * Math.sqrt(squares)) / arrivals);
  return { method: "simulated", value, interval: [value / spread, value * spread], arrivals, radius };
}

/**
 * Times trips from `starts` to each target, within a number of steps of one trajectory. A trajectory that
 * has reached every target starts again. `expected` is a rough value of the shortest time.
 */
export function simulatePassages(
  simulator: Simulator,
  starts: Float64Array,
  targets: readonly Arrival[],
  expected: number,
  work: number,
): (PassageTime | undefined)[] {
  const { space, timeStep } = simulator;
  const stride = Math.max(1, Math.min(LONGEST_STRIDE, Math.floor(expected / timeStep / CHECKS)));
  const trips = targets.map((): Trip[] => []);
  const slots = Array.from({ length: BATCH }, () => ({ began: 0, waiting: [...targets.keys()] }));
  let [states, launched, now] = [starts, BATCH, 0];
  // A check costs about as much as eight steps.
  for (let spent = 0; spent < work; spent += BATCH * (stride + 8)) {
    if (slots.every(({ waiting }) => waiting.length === 0)) break;
    states = simulator.advance(states, stride);
    now += stride * timeStep;
    const reached = targets.map((target) => target.test(states));
    slots.forEach((slot, row) => {
      const lost = Number.isNaN(states[row * space.size]);
      if (!lost && !slot.waiting.some((target) => reached[target][row])) return;
      slot.waiting = slot.waiting.filter((target) => {
        const arrived = reached[target][row] === 1;
        if (arrived || lost) trips[target].push({ time: now - slot.began, arrived });
        return !arrived && !lost;
      });
      if (slot.waiting.length > 0) return;
      states.set(rowOf(starts, space.size, row), row * space.size);
      if (launched++ < MOST_TRIPS) Object.assign(slot, { began: now, waiting: [...targets.keys()] });
    });
  }
  for (const { began, waiting } of slots)
    for (const target of waiting) trips[target].push({ time: now - began, arrived: false });
  return targets.map(({ radius }, target) => estimate(trips[target], radius));
}
