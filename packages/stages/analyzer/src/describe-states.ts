import type { FixedPoint, LimitSet } from "@eprnet/attractors";
import type { Space } from "@eprnet/dynamics";
import { leastBy, rowOf } from "@eprnet/kernels";
import type { Attractor, Curve, Position, Saddle } from "@eprnet/stage/kinds/analysis";
import type { Landscape } from "@eprnet/wells";

export const attractorName = (index: number): string => `A${index + 1}`;
export const saddleName = (index: number): string => `S${index + 1}`;

/** The point of least potential among some points of the full space. */
function lowestOf(
  space: Space,
  landscape: Landscape | undefined,
  points: Float64Array,
): { position: Position; potential: number | null } {
  const heights = landscape?.heights(landscape.view.project(space.toModel(points))) ?? [NaN];
  const row = leastBy([...heights.keys()], (at) => heights[at]);
  return {
    position: space.position(rowOf(points, space.size, row)),
    potential: Number.isNaN(heights[row]) ? null : heights[row],
  };
}

export function describeAttractor(
  space: Space,
  landscape: Landscape | undefined,
  { kind, points, period, multipliers, fixed }: LimitSet,
  index: number,
  weight: Pick<Attractor, "probability" | "probabilityInterval" | "sampleShare">,
): Attractor {
  return {
    name: attractorName(index),
    kind: kind === "point" || kind === "cycle" ? kind : "other",
    nature: kind === "point" || kind === "cycle" ? undefined : kind,
    ...lowestOf(space, landscape, points),
    ...weight,
    period,
    floquetMultipliers: multipliers,
    relaxationTime: fixed && !fixed.neutral ? -1 / fixed.growth : undefined,
  };
}

export function describeSaddle(
  space: Space,
  landscape: Landscape | undefined,
  saddle: FixedPoint,
  index: number,
  connects: readonly number[],
): Saddle {
  return {
    name: saddleName(index),
    index: saddle.index,
    ...lowestOf(space, landscape, saddle.point),
    connects: saddle.index === 1 ? connects.map(attractorName) : undefined,
  };
}

export const orbitsOf = (space: Space, attractors: readonly LimitSet[]): Curve[] =>
  attractors.flatMap(({ kind, points }, index): Curve[] =>
    kind === "point"
      ? []
      : [
          {
            role: "orbit",
            names: [attractorName(index)],
            variables: space.names,
            points: space.toModel(points),
          },
        ],
  );
