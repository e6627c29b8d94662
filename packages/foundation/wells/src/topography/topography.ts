import {
  arcLengths,
  concatenate,
  distance,
  leastBy,
  resample,
  reversed,
  rowOf,
  unwrapped,
} from "@eprnet/kernels";
import type { Curve, Landmark, Topography } from "@eprnet/stage/kinds/analysis";
import type { Landscape } from "../landscape.ts";
import { type Crossing, drainShallow } from "./crossings.ts";
import { LEAST_DEPTH, roughWells } from "./rough-wells.ts";
import { settleString } from "./string.ts";
import { type Site, Surface } from "./surface.ts";

/** Undefined when the way leaves the potential's domain. */
function cross(surface: Surface, from: Site, to: Site, guess: Float64Array): Crossing | undefined {
  const { size } = surface;
  const given = unwrapped(concatenate([from.point, guess, to.point]), surface.downhill.turns);
  const settled = settleString(surface, settleString(surface, given, 24, 120), 80, 30);
  // In a thread a string cuts the corners, and ends higher than it began.
  const { route, value } = leastBy(
    [settled, resample(given, size, 80)].map((points) => ({
      route: points,
      value: surface.at(points).value,
    })),
    (way, at) => Math.max(...way.value) + at * LEAST_DEPTH || Infinity,
  );
  if (!value.every(Number.isFinite)) return undefined;
  const highest = leastBy([...value.keys()], (node) => -value[node]);
  const node = { point: rowOf(route, size, highest).slice(), height: value[highest] };
  if (highest === 0 || highest === 80) return { from, to, route, top: node };
  const top = surface.polish(node, arcLengths(route, size)[80] / 16);
  return { from, to, route, top };
}

/** The minima and passes of a landscape, and the valley over each pass. `prefix` starts their names. */
export function topographyOf(
  landscape: Landscape,
  seeds: Float64Array,
  prefix: string,
  valleys: readonly Float64Array[] = [],
): { topography: Topography; curves: Curve[] } {
  const { space, potential, heights } = landscape;
  const surface = new Surface(landscape);
  const rough = roughWells(landscape, surface, seeds, valleys);
  const refined = rough.crossings.flatMap(({ from, to, route }) => cross(surface, from, to, route) ?? []);
  const wells = drainShallow({ ...rough, crossings: refined }, space.size, LEAST_DEPTH, {
    fitted: potential.coverage !== undefined,
  });
  // A way through a third well is two crossings, which are listed already.
  const crossings = wells.crossings.filter(({ from, to, route }) => {
    const spacing =
      arcLengths(unwrapped(route, space.turns), space.size).at(-1)! / (route.length / space.size);
    const detours = wells.minima.filter((minimum) => minimum !== from && minimum !== to);
    const repeats = ({ point }: Site): boolean => distance(route, point, space.turns) < 2 * spacing;
    return !detours.some(repeats);
  });

  // Equal wells are ordered by position, so that rounding does not decide their names.
  const minima = wells.minima.toSorted((a, b) =>
    Math.abs(a.height - b.height) > 1e-3 ? a.height - b.height : a.point[0] - b.point[0],
  );
  const nameOf = (minimum: Site): string => `${prefix}M${minima.indexOf(minimum) + 1}`;
  const landmark = (name: string, { point, height }: Site): Landmark => ({
    name,
    position: space.position(point),
    potential: height * potential.noise,
  });
  const ordered = crossings.map((crossing, at) => {
    const { from, to, top, route } = crossing;
    const forward = minima.indexOf(from) < minima.indexOf(to);
    const ends = forward ? [from, to] : [to, from];
    return { name: `${prefix}P${at + 1}`, top, ends, route: forward ? route : reversed(route, space.size) };
  });
  return {
    topography: {
      variables: space.names,
      minima: minima.map((minimum) => landmark(nameOf(minimum), minimum)),
      passes: ordered.map(({ name, top, ends }) => ({
        ...landmark(name, top),
        between: [nameOf(ends[0]), nameOf(ends[1])],
        extrapolated: Number.isNaN(heights(space.toModel(top.point))[0]),
      })),
      barriers: ordered.flatMap(({ name, top, ends }) =>
        [ends, ends.toReversed()].map(([from, to]) => ({
          from: nameOf(from),
          to: nameOf(to),
          pass: name,
          height: (top.height - from.height) * potential.noise,
          heightOverNoise: top.height - from.height,
        })),
      ),
    },
    curves: ordered.map(({ ends, route }) => ({
      role: "profile",
      names: ends.map(nameOf),
      variables: space.names,
      points: space.toModel(unwrapped(route, space.turns)),
    })),
  };
}
