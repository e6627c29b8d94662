import type { VectorField } from "@eprnet/attractors";
import { along, arcLengths, concatenate, distance, leastBy, resample, rowOf, rowsOf } from "@eprnet/kernels";
import type { NoiseShape } from "./noise-shape.ts";
import { segmentsOf } from "./action.ts";
import { pathStep } from "./path-step.ts";

const COARSEST = 32;
/** The action has converged when twice the nodes change it by less than this share, or for a rough path by this one. */
const [AGREEMENT, ROUGH] = [0.02, 0.1];
/** Steps stop when this many of them lower the action by less than this share. */
const PATIENCE = 10;
const SETTLED = 1e-4;

export interface Path {
  readonly points: Float64Array;
  readonly action: number;
  readonly converged: boolean;
}

export interface Journey {
  readonly field: VectorField;
  readonly shape: NoiseShape;
  /** The points of the two attractors. The path may start and end on any of them. */
  readonly source: Float64Array;
  readonly target: Float64Array;
  /** The most steps on the coarsest path. */
  readonly iterations: number;
  /** Stops once the action is good to about a tenth. */
  readonly rough?: boolean;
}

/** Lets the ends slide along extended attractors, to where the end segments are cheapest. */
function slideEnds({ field, shape, source, target }: Journey, path: Float64Array, spacing: number): void {
  const { size } = field.space;
  const last = path.length / size - 1;
  for (const [cloud, end, inner] of [
    [source, 0, 1],
    [target, last, last - 1],
  ] as const) {
    if (cloud.length === size) continue;
    const next = rowOf(path, size, inner);
    const limit = Math.max(1.5 * spacing, distance(cloud, next));
    const near = rowsOf(cloud, size).filter((point) => distance(point, next) <= limit);
    const { costs } = segmentsOf(
      field,
      shape,
      concatenate([next, ...near.flatMap((point) => [point, next])]),
    );
    path.set(
      leastBy(near, (_, at) => costs[2 * at + (end === 0 ? 1 : 0)]),
      end * size,
    );
  }
}

/** Alternates steps that lower the action with a return to evenly spaced nodes, and keeps the best even path. */
function relax(journey: Journey, start: Float64Array, count: number, iterations: number): Path {
  const { field, shape } = journey;
  const { space } = field;
  let [points, damping] = [start, 100 / count ** 2];
  let best = { points, action: Infinity };
  const history: number[] = [];
  const gain = (): number => (history.at(-PATIENCE) ?? Infinity) / best.action - 1;
  while (history.length < iterations && !(gain() < SETTLED)) {
    points = space.clamp(resample(points, space.size, count));
    const spacing = arcLengths(points, space.size)[count] / count;
    slideEnds(journey, points, spacing);
    const segments = segmentsOf(field, shape, points);
    if (!Number.isFinite(segments.action)) break;
    if (segments.action < best.action) best = { points, action: segments.action };
    history.push(best.action);

    const step = pathStep(field, shape, points, segments, damping);
    // A segment that grew long could step over the barrier unseen, so neighbours move nearly together.
    const strain = arcLengths(step, space.size).reduce(
      (most, length, at, lengths) => Math.max(most, length - (lengths[at - 1] ?? 0)),
      0,
    );
    let stride = Math.min(1, (0.5 * spacing) / strain);
    for (let tries = 0; tries < 8; tries++, stride /= 2) {
      const trial = space.clamp(along(points, stride, step));
      if (!(segmentsOf(field, shape, trial).action < segments.action)) continue;
      points = trial;
      break;
    }
    damping = stride >= 0.5 ? Math.max(damping / 2, 0.1 / count ** 2) : 4 * damping;
  }
  return { ...best, converged: gain() < AGREEMENT / 10 };
}

/**
 * The geometric minimum action method: it minimises over curves, so the infinite time that the path
 * takes never appears. The best of the guesses is refined until the action stops changing.
 * `traced` guesses may wind many times, so they skip the coarsest nodes.
 */
export function minimumActionPath(
  journey: Journey,
  guesses: readonly Float64Array[],
  traced: readonly Float64Array[],
): Path {
  const { iterations, field } = journey;
  const rough = guesses.map((guess) => relax(journey, guess, COARSEST, iterations));
  const actionOf = ({ action }: Path): number => action;
  const close = rough.filter(({ action }) => action <= 1.2 * leastBy(rough, actionOf).action);
  let path = leastBy(
    close.map(({ points }) => relax(journey, points, 2 * COARSEST, iterations / 2)),
    actionOf,
  );
  const finest = field.space.size <= 12 ? 1024 : 256;
  let change = Math.abs(path.action / leastBy(rough, actionOf).action - 1);
  for (let count = 4 * COARSEST; count <= finest && !(journey.rough && change < ROUGH); count *= 2) {
    const starts = [path.points, ...(count <= 8 * COARSEST ? traced : [])];
    const finer = leastBy(
      starts.map((start) => relax(journey, start, count, iterations / 3)),
      actionOf,
    );
    change = Math.abs(finer.action / path.action - 1);
    path = { ...finer, converged: finer.converged && change < AGREEMENT };
    if (path.converged && change < AGREEMENT / 4) break;
  }
  return path;
}
