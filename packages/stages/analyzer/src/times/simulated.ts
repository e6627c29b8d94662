import { concatenate, rowOf } from "@eprnet/kernels";
import type { PassageTime } from "@eprnet/stage/kinds/analysis";
import { BATCH, type Simulator } from "../simulator.ts";
import { type Arrival, AWAY, MOST_OF_THE_WAY, THERE } from "./arrival.ts";

const MOST_TRIPS = 2048;
const FEWEST_ARRIVALS = 20;
/** Checks for arrival in the time that the quickest passage takes, and the most steps between two. */
const CHECKS = 500;
const LONGEST_STRIDE = 64;

/** Only a trip's first few approaches are tested. Where there are more, they seldom reach the basin. */
const MOST_APPROACHES = 4;

/** A moment at which a trip, coming from nearer another attractor, got most of the way. */
interface Approach {
  readonly time: number;
  readonly state: Float64Array;
}

interface Trip {
  readonly time: number;
  readonly arrived: boolean;
  readonly approaches: readonly Approach[];
}

/** Ends each trip at its first approach that lies in the target's basin. The rest is only the wait for a small ball. */
function atFirstApproach(trips: readonly Trip[], target: Arrival): Trip[] {
  const all = trips.flatMap(({ approaches }) => approaches);
  const inside = all.length > 0 ? target.inBasin(concatenate(all.map(({ state }) => state))) : [];
  const counted = new Set(all.filter((_, at) => inside[at]));
  return trips.map((trip) => {
    const first = trip.approaches.find((approach) => counted.has(approach));
    return first ? { ...trip, time: first.time, arrived: true } : trip;
  });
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
  const begin = (
    began: number,
  ): { began: number; waiting: number[]; away: boolean[]; approaches: Approach[][] } => ({
    began,
    waiting: [...targets.keys()],
    away: targets.map(() => true),
    approaches: targets.map(() => []),
  });
  const slots = Array.from({ length: BATCH }, () => begin(0));
  let [states, launched, now] = [starts, BATCH, 0];
  // A check costs about as much as eight steps.
  for (let spent = 0; spent < work; spent += BATCH * (stride + 8)) {
    if (slots.every(({ waiting }) => waiting.length === 0)) break;
    states = simulator.advance(states, stride);
    now += stride * timeStep;
    const reached = targets.map((target) => target.test(states));
    slots.forEach((slot, row) => {
      const lost = Number.isNaN(states[row * space.size]);
      for (const target of slot.waiting) {
        const [progress, approaches] = [reached[target][row], slot.approaches[target]];
        if (progress >= MOST_OF_THE_WAY && slot.away[target] && approaches.length < MOST_APPROACHES)
          approaches.push({ time: now - slot.began, state: rowOf(states, space.size, row).slice() });
        slot.away[target] = progress === AWAY || (slot.away[target] && progress < MOST_OF_THE_WAY);
      }
      if (!lost && !slot.waiting.some((target) => reached[target][row] === THERE)) return;
      slot.waiting = slot.waiting.filter((target) => {
        const arrived = reached[target][row] === THERE;
        if (arrived || lost)
          trips[target].push({ time: now - slot.began, arrived, approaches: slot.approaches[target] });
        return !arrived && !lost;
      });
      if (slot.waiting.length > 0) return;
      states.set(rowOf(starts, space.size, row), row * space.size);
      if (launched++ < MOST_TRIPS) Object.assign(slot, begin(now));
    });
  }
  for (const { began, waiting, approaches } of slots)
    for (const target of waiting)
      trips[target].push({ time: now - began, arrived: false, approaches: approaches[target] });
  return targets.map((target, at) => estimate(atFirstApproach(trips[at], target), target.radius));
}
