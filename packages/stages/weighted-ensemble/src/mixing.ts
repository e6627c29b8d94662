import type { AttractorSearch } from "@eprnet/attractors";
import type { SampleSet } from "@eprnet/dynamics";
import { distance, leastBy, rowOf, thinRows } from "@eprnet/kernels";

/** An attractor that fewer trajectories than this cross to is too rare, or too remote, for them to weigh. */
const FEWEST_ARRIVALS = 10;

/** Whether every attractor is the nearest at the end of several trajectories that began nearer to another. */
export function crossToAll(
  { points, trajectory, variables }: SampleSet,
  { sets, field }: AttractorSearch,
): boolean {
  const size = variables.length;
  const outlines = sets.map((set) => thinRows(set.points, size, 64));
  function nearest(row: number): number {
    const state = field.space.fromModel(rowOf(points, size, row));
    return leastBy([...sets.keys()], (label) => distance(outlines[label], state));
  }
  const ends = new Map<number, readonly [first: number, last: number]>();
  trajectory.forEach((each, row) => ends.set(each, [ends.get(each)?.[0] ?? row, row]));
  const arrivals = sets.map(() => 0);
  for (const rows of ends.values()) {
    const [from, to] = rows.map(nearest);
    if (from !== to) arrivals[to]++;
  }
  return arrivals.every((count) => count >= FEWEST_ARRIVALS);
}
