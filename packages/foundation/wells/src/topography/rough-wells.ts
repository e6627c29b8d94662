import { concatenate, distance, leastBy, neighbourPairs, rowsOf, thinRows } from "@eprnet/kernels";
import type { Landscape } from "../landscape.ts";
import { type Crossing, drainShallow, type Wells } from "./crossings.ts";
import { flood } from "./flood.ts";
import type { Site, Surface } from "./surface.ts";

/** A dip of less than this many D is a ripple, and no minimum. */
export const LEAST_DEPTH = 0.1;
const MOST_MINIMA = 24;
const SAME_MINIMUM = 0.03;
/** This many D up, a landscape has minima only at attractors. Other pools there are a thin valley that the grid cuts up. */
const WEAK_NOISE = 20;

/** The minimum below each start. Starts in one well share one object; one that leaves the covered region has none. */
function minimaBelow(
  { space, heights }: Landscape,
  surface: Surface,
  starts: Float64Array,
): (Site | undefined)[] {
  const found: Site[] = [];
  const known = (site: Site): Site | undefined =>
    found.find(({ point }) => distance(point, site.point, space.turns) < SAME_MINIMUM);
  return surface.descend(starts).map((rough) => {
    if (known(rough)) return known(rough);
    const site = surface.bottom(rough);
    if (Number.isNaN(heights(space.toModel(site.point))[0])) return undefined;
    if (!known(site)) found.push(site);
    return known(site);
  });
}

const distinct = (sites: ReadonlyArray<Site | undefined>): Site[] =>
  [...new Set(sites)].filter((site) => site !== undefined).sort((a, b) => a.height - b.height);

/** Straight ways between neighbouring minima, shortest first. Their tops are yet to be found. */
function straightCrossings(minima: readonly Site[]): Crossing[] {
  const pairs = neighbourPairs(minima.length, (a, b) => distance(minima[a].point, minima[b].point));
  return pairs.map(([a, b]) => ({
    from: minima[a],
    to: minima[b],
    top: minima[a],
    route: new Float64Array(),
  }));
}

/** Adds a straight way wherever an uncovered region has left two groups of wells apart. */
function bridged({ minima, crossings }: Wells): Wells {
  let groups = [...minima.keys()];
  function joins({ from, to }: Crossing): boolean {
    const [kept, merged] = [groups[minima.indexOf(from)], groups[minima.indexOf(to)]];
    groups = groups.map((group) => (group === merged ? kept : group));
    return kept !== merged;
  }
  crossings.forEach(joins);
  return { minima, crossings: [...crossings, ...straightCrossings(minima).filter(joins)] };
}

/** Minima and first guesses of the ways between them: from a grid and the drift's `valleys` in one or two variables, else from the samples and `seeds`. */
export function roughWells(
  landscape: Landscape,
  surface: Surface,
  seeds: Float64Array,
  valleys: readonly Float64Array[],
): Wells {
  const { size } = surface;
  if (!landscape.box) {
    const starts = concatenate([seeds, thinRows(landscape.samples, size, 48)]);
    const minima = distinct(minimaBelow(landscape, surface, starts)).slice(0, MOST_MINIMA / 2);
    return { minima, crossings: straightCrossings(minima) };
  }
  const rough = drainShallow(flood(landscape), size, LEAST_DEPTH / 2, { most: MOST_MINIMA });
  const rows = rowsOf(seeds, size);
  const startOf = ({ point, height }: Site): Float64Array =>
    height > WEAK_NOISE && rows.length > 0
      ? leastBy(rows, (seed) => distance(seed, point, landscape.space.turns))
      : point;
  const ends = valleys.flatMap((route) => [route.subarray(0, size), route.subarray(-size)]);
  const below = minimaBelow(landscape, surface, concatenate([...rough.minima.map(startOf), ...ends]));
  const crossings = rough.crossings.flatMap((crossing) => {
    const [from, to] = [crossing.from, crossing.to].map((end) => below[rough.minima.indexOf(end)]);
    return from && to && from !== to ? [{ ...crossing, from, to }] : [];
  });
  const followed = valleys.flatMap((route, at) => {
    const [from, to] = below.slice(rough.minima.length + 2 * at);
    return from && to && from !== to ? [{ from, to, top: from, route }] : [];
  });
  return bridged({ minima: distinct(below), crossings: [...crossings, ...followed] });
}
