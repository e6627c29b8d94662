import type { FixedPoint, VectorField } from "@eprnet/attractors";
import { along, closestPair, concatenate, distance, dot, norm, Random } from "@eprnet/kernels";
import type { Journey } from "./minimum-action.ts";

const TRACED_STEPS = 1500;

/**
 * Straight lines over each saddle, and the direct line bowed to either side. A straight line alone can be
 * a line of symmetry, on which the action is stationary and yet not least.
 */
export function plainGuesses(
  { field: { space }, source, target }: Journey,
  [start, end]: readonly [Float64Array, Float64Array],
  saddles: readonly FixedPoint[],
): Float64Array[] {
  const nearestOn = (cloud: Float64Array, point: Float64Array): Float64Array =>
    closestPair(cloud, point, space.size)[0];
  const lines = saddles.map(({ point }) => [nearestOn(source, point), point, nearestOn(target, point)]);
  if (lines.length === 0) lines.push([start, end]);
  if (space.size === 1) return lines.map(concatenate);
  const random = new Random("bow");
  const chord = along(end, -1, start);
  const aside = chord.map(() => random.normal());
  const bow = along(aside, -dot(aside, chord) / dot(chord, chord), chord);
  const bowed = [0.2, -0.2].map((height) => [
    start,
    along(along(start, 0.35, chord), (height * norm(chord)) / norm(bow), bow),
    end,
  ]);
  return [...lines, ...bowed].map(concatenate);
}

/** The streamline from beside a saddle to an attractor, by the midpoint rule; undefined if it goes elsewhere. */
function streamline(
  drift: (points: Float64Array) => Float64Array,
  { space }: VectorField,
  start: Float64Array,
  goal: Float64Array,
  stride: number,
): Float64Array[] | undefined {
  const heading = (point: Float64Array): Float64Array => {
    const velocity = drift(point);
    return along(new Float64Array(space.size), stride / norm(velocity), velocity);
  };
  const points = [start];
  for (let point = start; points.length < TRACED_STEPS; points.push(point)) {
    if (distance(goal, point) < 3 * stride) return [...points, closestPair(goal, point, space.size)[0]];
    const first = heading(point);
    const second = heading(space.clamp(along(point, 0.5, first)));
    if (!(dot(first, second) > 0)) return undefined;
    point = space.clamp(along(point, 1, second));
  }
  return undefined;
}

/**
 * The path that the potential predicts: up to the saddle against the time-reversed drift, and down with the
 * drift. Under strong rotation it winds more often than a straight line can be bent to.
 */
export function tracedGuess(
  { field, source, target }: Journey,
  backward: (points: Float64Array) => Float64Array,
  { point, direction }: FixedPoint,
): Float64Array | undefined {
  const [up, down] = [source, target].map((goal) => {
    const stride = distance(goal, point) / 50;
    const drift = goal === source ? backward : field.drift;
    const toward = along(closestPair(goal, point, point.length)[0], -1, point);
    const headings = [along(direction, -2, direction), direction, toward.map((part) => part / norm(toward))];
    for (const heading of headings) {
      const line = streamline(drift, field, field.space.clamp(along(point, stride, heading)), goal, stride);
      if (line) return line;
    }
    return undefined;
  });
  return up && down && concatenate([...up.reverse(), point, ...down]);
}
