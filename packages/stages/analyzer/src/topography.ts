import { AttractorSearch, type LimitSet, passesOver, saddlesOf } from "@eprnet/attractors";
import { Space } from "@eprnet/dynamics";
import { concatenate, distance, leastBy, reversed, thinRows } from "@eprnet/kernels";
import { warningWithFix } from "@eprnet/stage";
import type { Position } from "@eprnet/stage/kinds/analysis";
import { type Landscape, topographyOf } from "@eprnet/wells";
import { attractorName } from "./describe-states.ts";
import type { RankedStates } from "./ranking.ts";
import type { Study } from "./study.ts";

const coordinates = (names: readonly string[], positions: readonly Position[]): Float64Array =>
  Float64Array.from(positions.flatMap((position) => names.map((name) => position[name])));

const shadowsOf = (landscape: Landscape, space: Space, sets: readonly LimitSet[]): Float64Array[] =>
  sets.map(({ points }) => landscape.space.fromModel(landscape.view.project(space.toModel(points))));

export type Shape = ReturnType<typeof topographyOf>;

/** The minima and passes of a landscape. Its search for minima also starts from the attractors. */
export function shapeOf(landscape: Landscape, search: AttractorSearch, prefix: string): Shape {
  const { sets, field } = search;
  const passes = landscape.box && landscape.view.isFull ? passesOver(field, sets, saddlesOf(search)) : [];
  const valleys = passes.map(({ sides: [one, other] }) =>
    landscape.space.fromModel(
      landscape.view.project(
        field.space.toModel(concatenate([reversed(one.descent, field.space.size), other.descent])),
      ),
    ),
  );
  const shadows = shadowsOf(landscape, field.space, sets.slice(0, 32));
  return topographyOf(
    landscape,
    concatenate(shadows.map((shadow) => thinRows(shadow, landscape.space.size, 4))),
    prefix,
    valleys,
  );
}

export const minimaOf = ({ topography }: Shape, names: readonly string[]): Float64Array =>
  coordinates(
    names,
    topography.minima.map(({ position }) => position),
  );

/** The topography of a landscape, with each minimum tied to the attractor that it belongs to. */
export function describeTopography(
  { field: { space }, warn }: Study,
  landscape: Landscape,
  { topography, curves }: Shape,
  states: RankedStates | undefined,
): Shape {
  const { names, turns } = landscape.space;
  const shadows = shadowsOf(landscape, space, states?.attractors ?? []);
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
