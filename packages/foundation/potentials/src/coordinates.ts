import { changeColumns, logarithmOf, wrapped } from "@eprnet/dynamics";
import type { Potential } from "./potential.ts";

export const kneeOf = (knees: Potential["knees"], name: string): number =>
  knees && Object.hasOwn(knees, name) ? knees[name] : 0;

/** Some points in the coordinates of a potential's representation. */
export function representedPoints(
  {
    variables,
    logarithmic = [],
    knees,
    periodic = {},
  }: Pick<Potential, "variables" | "logarithmic" | "knees" | "periodic">,
  points: Float64Array,
): Float64Array {
  return Object.entries(periodic).reduce(
    (turned, [name, turn]) =>
      changeColumns({ variables, points: turned }, [name], (angle) => wrapped(angle, turn)),
    changeColumns({ variables, points }, logarithmic, (value, name) =>
      value + kneeOf(knees, name) > 0 ? logarithmOf(value, kneeOf(knees, name)) : NaN,
    ),
  );
}
