// Motion in which an angle keeps turning. It never returns to a state, only to one whole turns further on.
import { along, dot, turnedTo } from "@eprnet/kernels";
import { modulusOf, monodromyOf } from "./floquet.ts";
import type { Integrator } from "./integrator.ts";
import { Orbit } from "./orbit.ts";
import type { Cycle } from "./shooting.ts";

const ACCURACY = 1e-9;
/** A stretch that advances an angle by this many turns may be rotating. */
const LEAST_TURNS = 3;
/** A cycle closes to this distance within this many turns. Motion that has not closed after the most is aperiodic. */
const [CLOSED, LONGEST_CYCLE, MOST_TURNS] = [1e-6, 8, 400];
const DISPLACEMENT = 1e-4;

/** The angle that a stretch takes round most often, with the signed turn and the time that one takes. */
export interface Rotation {
  readonly axis: number;
  readonly turn: number;
  readonly time: number;
}

export function rotationIn(orbit: Orbit, turns: readonly number[] = []): Rotation | undefined {
  const counts = turns.map((turn, axis) => (turn ? (orbit.end[axis] - orbit.state(0)[axis]) / turn : 0));
  const most = Math.max(...counts.map(Math.abs));
  const axis = counts.findIndex((count) => Math.abs(count) === most);
  return most >= LEAST_TURNS
    ? { axis, turn: Math.sign(counts[axis]) * turns[axis], time: orbit.duration / most }
    : undefined;
}

/** The way until the angle is `count` turns on; undefined if it stops before. */
function goRound(
  integrator: Integrator,
  start: Float64Array,
  { axis, turn, time }: Rotation,
  count: number,
): Orbit | undefined {
  const ahead = (state: Float64Array): number => (state[axis] - start[axis]) / turn - count;
  const accuracy = integrator.accuracy(ACCURACY);
  const orbit = new Orbit(start.length);
  orbit.add(0, start, integrator.drift(start));
  const past = integrator.solve(start, 20 * count * time, accuracy, (at, state, slope) => {
    if (ahead(state) < 0) orbit.add(at, state, slope);
    return ahead(state) >= 0;
  });
  if (!(ahead(past.state) >= 0)) return undefined;
  const [last, longest] = [orbit.end, past.time - orbit.duration];
  let [lag, state] = [longest, past.state];
  for (let round = 0; round < 12 && Math.abs(ahead(state)) > ACCURACY; round++) {
    lag = Math.max(0, Math.min(longest, lag - (ahead(state) * turn) / integrator.drift(state)[axis]));
    ({ state } = integrator.solve(last, lag, accuracy));
  }
  orbit.add(orbit.duration + lag, state, integrator.drift(state));
  return orbit;
}

function cycleThrough(
  integrator: Integrator,
  start: Float64Array,
  rotation: Rotation,
  count: number,
): Cycle | undefined {
  const orbit = goRound(integrator, start, rotation, count);
  if (!orbit) return undefined;
  const imageOf = (vector: Float64Array): Float64Array | undefined => {
    const end = goRound(integrator, along(start, DISPLACEMENT, vector), rotation, count)?.end;
    return end && along(end, -1, orbit.end).map((move) => move / DISPLACEMENT);
  };
  const normal = start.map((_, axis) => Number(axis === rotation.axis));
  const multipliers =
    start.length > 1 ? monodromyOf(imageOf, normal, DISPLACEMENT)?.multipliers : [{ real: 0, imaginary: 0 }];
  return (
    multipliers && {
      orbit,
      period: orbit.duration,
      multipliers,
      neutral: modulusOf(multipliers[0]) > 1 - 10 * DISPLACEMENT,
    }
  );
}

/** Follows a rotation turn by turn. Gives its cycle, or its last turns if it never closes, or else the state where it ended. */
export function settleRotation(
  integrator: Integrator,
  start: Float64Array,
  given: Rotation,
): Cycle | Orbit | Float64Array {
  const { turns } = integrator.field;
  const states = [
    turnedTo(
      start,
      start.map(() => 0),
      turns,
    ),
  ];
  let rotation = given;
  while (states.length <= MOST_TURNS) {
    const orbit = goRound(integrator, states.at(-1)!, rotation, 1);
    if (!orbit || integrator.exhausted) return states.at(-1)!;
    rotation = { ...rotation, time: Math.max(given.time, orbit.duration) };
    const end = turnedTo(orbit.end, states[0], turns);
    const misses = states
      .slice(-LONGEST_CYCLE)
      .reverse()
      .map((earlier) => {
        const gap = along(turnedTo(end, earlier, turns), -1, earlier);
        return Math.sqrt(dot(gap, gap));
      });
    // Where the misses alternate in sign, two turns close before one does.
    const closes = Math.min(...misses) < CLOSED ? misses.findIndex((miss) => miss < 1e3 * CLOSED) : -1;
    if (closes >= 0) return cycleThrough(integrator, end, rotation, closes + 1) ?? end;
    states.push(end);
  }
  const [end, halfway] = [states.at(-1)!, MOST_TURNS / 2];
  const isStillMoving = end.some((_, axis) => {
    const values = states.slice(halfway).map((state) => state[axis]);
    const moves = values.slice(1).map((value, at) => value - values[at]);
    return (
      !turns![axis] &&
      Math.abs(values[0] - end[axis]) > 1e3 * CLOSED &&
      moves.every((move) => move * moves[0] > 0)
    );
  });
  return isStillMoving ? end : (goRound(integrator, end, rotation, MOST_TURNS / 4) ?? end);
}
