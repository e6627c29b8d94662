import { concatenate, distance, leastBy, thinRows } from "@eprnet/kernels";
import { warningWithFix } from "@eprnet/stage";
import type { Curve, Position, Topography } from "@eprnet/stage/kinds/analysis";
import { type Landscape, topographyOf } from "@eprnet/wells";
import { attractorName } from "./describe-states.ts";
import type { RankedStates } from "./ranking.ts";
import type { Study } from "./study.ts";

const coordinates = (names: readonly string[], positions: readonly Position[]): Float64Array =>
  Float64Array.from(positions.flatMap((position) => names.map((name) => position[name])));

/** The topography of a landscape, with each minimum tied to the attractor that it belongs to. */
export function describeTopography(
  { field: { space }, warn }: Study,
  landscape: Landscape,
  states: RankedStates | undefined,
  prefix: string,
): { topography: Topography; curves: Curve[] } {
  const { size, names, turns } = landscape.space;
  const shadows = (states?.attractors ?? []).map(({ points }) =>
    landscape.space.fromModel(landscape.view.project(space.toModel(points))),
  );
  const seeds = concatenate(shadows.slice(0, 32).map((shadow) => thinRows(shadow, size, 4)));
  const { topography, curves } = topographyOf(landscape, seeds, prefix);

  const positions = topography.minima.map(({ position }) => position);
  const owners =
    states && landscape.view.isFull
      ? states.basinsOf(coordinates(space.names, positions))
      : positions.map((position) => {
          const point = landscape.space.fromModel(coordinates(names, [position]));
          const owner = leastBy([...shadows.keys()], (at) => distance(shadows[at], point, turns));
          return shadows.length > 0 && distance(shadows[owner], point, turns) < 1 ? owner : -1;
        });
  const minima = topography.minima.map((minimum, at) => ({
    ...minimum,
    attractor: owners[at] >= 0 ? attractorName(owners[at]) : undefined,
  }));
  const beyond = topography.passes.filter(({ extrapolated }) => extrapolated).map(({ name }) => name);
  if (beyond.length > 0) {
    warn(
      warningWithFix(
        "analysis-pass-extrapolated",
        `No sample came near the pass ${beyond.join(", ")}, so the barriers there are extrapolated.`,
        "Rely on the actions, or sample at a higher noise with the enhancer.",
      ),
    );
  }
  return { topography: { ...topography, minima }, curves };
}
