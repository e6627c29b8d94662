import type { PlacedWalkers, Walkers } from "./populations.ts";

const MOST_SAMPLES = 300_000;
const MOST_COORDINATES = 4.5e6;

/** The populations at evenly spaced blocks of a phase. */
export interface Snapshots {
  taken: Array<{ readonly time: number; readonly groups: PlacedWalkers[] }>;
  spacing: number;
}

/** Takes a snapshot if one is due. When they outgrow their `share` of the room, every other is dropped. */
export function keepSnapshot(
  snapshots: Snapshots,
  block: number,
  time: number,
  share: number,
  take: () => PlacedWalkers[],
): void {
  if (block % snapshots.spacing !== 0 && snapshots.taken.length > 0) return;
  const count = snapshots.taken.push({ time, groups: take() });
  const total = (field: keyof Walkers): number =>
    count * snapshots.taken[0].groups.reduce((sum, group) => sum + group[field].length, 0);
  if (count <= 2 || (total("weights") <= share * MOST_SAMPLES && total("points") <= share * MOST_COORDINATES))
    return;
  snapshots.taken = snapshots.taken.filter((_, at) => at % 2 === 0);
  snapshots.spacing *= 2;
}
