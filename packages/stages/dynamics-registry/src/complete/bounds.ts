import { type Interval, type Variable, wrapped } from "@eprnet/dynamics";
import { takeColumns } from "@eprnet/kernels";
import type { Survey } from "./survey.ts";

/** The turn around 0 or the one from 0, whichever has its seam further from the stable points. */
function turnFor({ attractors, scales, turns }: Survey, axis: number): Interval {
  const turn = turns[axis];
  const angles = attractors.flatMap(({ states, variances }) =>
    variances ? [] : [...takeColumns(states, scales.length, [axis])],
  );
  const offsets = angles.map((angle) => Math.abs(wrapped(angle, [-turn / 2, turn / 2])));
  return turn / 2 - Math.max(0, ...offsets) < Math.min(turn / 8, ...offsets)
    ? [0, turn]
    : [-turn / 2, turn / 2];
}

/** A variable's range and walls, from the range that is `wanted`. A wall stands at the end of a range, so a ceiling within `reach` becomes that end. */
export function boundsFor(
  survey: Survey,
  axis: number,
  wanted: Interval,
  reach: number,
): Pick<Variable, "range" | "walls"> {
  if (survey.turns[axis]) return { range: turnFor(survey, axis), walls: "periodic" };
  const [hasFloor, ceiling] = [survey.nonNegative[axis], survey.ceilings[axis]];
  const bottom = hasFloor ? 0 : wanted[0];
  return ceiling < Infinity && ceiling <= reach
    ? { range: [bottom, ceiling], walls: hasFloor ? "both" : "upper" }
    : { range: [bottom, wanted[1]], walls: hasFloor ? "lower" : "none" };
}
