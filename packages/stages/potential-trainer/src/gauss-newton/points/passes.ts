import { reflectInside } from "@eprnet/dynamics";
import { type Random, range, takeRows } from "@eprnet/kernels";
import type { Cuts } from "@eprnet/wells";
import type { Problem } from "../../fit.ts";

/**
 * Points on either side of the cuts. In many variables hot samples miss the passes' low ground. Without HJB rows
 * there nothing holds the barriers, and the network could zero the flux on a cut by a local wrinkle.
 */
export function pointsNearCuts(
  { variables }: Problem,
  cuts: Cuts | undefined,
  count: number,
  random: Random,
): Float64Array {
  const size = variables.length;
  const rows = range(cuts?.logArea.length ?? 0).filter((row) => cuts!.logArea[row] > -Infinity);
  if (!cuts || rows.length === 0) return new Float64Array();
  const picked = range(count).map(() => rows[random.below(rows.length)]);
  const distances = Array.from(picked, () => 1.5 * random.normal());
  const across = takeRows(cuts.across, size, picked);
  return reflectInside(
    variables,
    takeRows(cuts.points, size, picked).map((x, at) => x + distances[Math.floor(at / size)] * across[at]),
  );
}
