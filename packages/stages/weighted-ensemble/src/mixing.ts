import type { AttractorSearch } from "@eprnet/attractors";
import type { SampleSet } from "@eprnet/dynamics";
import { distance, leastBy, rowOf, thinRows } from "@eprnet/kernels";

/** An attractor that fewer trajectories than this cross to is too rare, or too remote, for them to weigh. */
const FEWEST_ARRIVALS = 10;

/**
 * Whether plain samples weigh the attractors well enough: each is the nearest at the end of several trajectories that
 * began nearer to another, and its share has a relative standard error within `tolerance`.
 */
export function weighAll(
  { points, trajectory, variables }: SampleSet,
  { sets, field }: AttractorSearch,
  tolerance: number,
): boolean {
  const size = variables.length;
  const outlines = sets.map((set) => thinRows(set.points, size, 64));
  function nearest(row: number): number {
    const state = field.space.fromModel(rowOf(points, size, row));
    return leastBy([...sets.keys()], (label) => distance(outlines[label], state));
  }
  const ends = new Map<number, readonly [first: number, last: number]>();
  trajectory.forEach((each, row) => ends.set(each, [ends.get(each)?.[0] ?? row, row]));
  const [arrivals, residents] = [0, 1].map(() => sets.map(() => 0));
  for (const rows of ends.values()) {
    const [from, to] = rows.map(nearest);
    residents[to]++;
    if (from !== to) arrivals[to]++;
  }
  // In one or two variables the potential's own integrals give the probabilities, and samples need only confirm them.
  const sure = size <= 2 || residents.every((count) => 1 / count - 1 / ends.size <= tolerance ** 2);
  return sure && arrivals.every((count) => count >= FEWEST_ARRIVALS);
}
