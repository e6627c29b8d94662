import { concatenate, leastBy, reversed } from "@eprnet/kernels";
import type { Site } from "./surface.ts";

/** A way between two minima, and its highest site. */
export interface Crossing {
  readonly from: Site;
  readonly to: Site;
  readonly top: Site;
  readonly route: Float64Array;
}

export interface Wells {
  readonly minima: readonly Site[];
  readonly crossings: readonly Crossing[];
}

/** The depth of the higher well below the top. A fit is rougher where U is high, so there a dip counts for less. */
function depthOf({ from, to, top }: Crossing, fitted: boolean): number {
  const floor = Math.max(from.height, to.height);
  return (top.height - floor) / (fitted ? Math.max(1, Math.min(10, floor)) : 1);
}

function leaving(crossing: Crossing, end: Site, size: number): Crossing {
  const { from, to, top, route } = crossing;
  return from === end ? crossing : { from: to, to: from, top, route: reversed(route, size) };
}

/** Keeps the lowest crossing between each two minima. */
function lowest(crossings: readonly Crossing[]): Crossing[] {
  const kept: Crossing[] = [];
  for (const crossing of crossings.toSorted((a, b) => a.top.height - b.top.height)) {
    const ends = [crossing.from, crossing.to];
    if (ends[0] !== ends[1] && !kept.some(({ from, to }) => ends.includes(from) && ends.includes(to)))
      kept.push(crossing);
  }
  return kept;
}

/** Drains the shallowest well into its neighbour, until all are `depth` deep and at most `most` remain. */
export function drainShallow(
  wells: Wells,
  size: number,
  depth: number,
  { most = Infinity, fitted = false },
): Wells {
  let [minima, crossings] = [wells.minima, lowest(wells.crossings)];
  while (crossings.length > 0) {
    const spill = leastBy(crossings, (crossing) => depthOf(crossing, fitted));
    if (depthOf(spill, fitted) >= depth && minima.length <= most) break;
    const [kept, drained] = [spill.from, spill.to].sort((a, b) => a.height - b.height);
    const approach = leaving(spill, kept, size).route;
    minima = minima.filter((minimum) => minimum !== drained);
    crossings = lowest(
      crossings.map((crossing) => {
        if (crossing.from !== drained && crossing.to !== drained) return crossing;
        const { to, top, route } = leaving(crossing, drained, size);
        const higher = top.height >= spill.top.height ? top : spill.top;
        return { from: kept, to, top: higher, route: concatenate([approach, route]) };
      }),
    );
  }
  return { minima, crossings };
}
