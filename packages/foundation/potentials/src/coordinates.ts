import { changeColumns, wrapped } from "@eprnet/dynamics";
import type { Potential } from "./potential.ts";

/** Some points in the coordinates of a potential's representation. */
export function representedPoints(
  { variables, logarithmic = [], periodic = {} }: Pick<Potential, "variables" | "logarithmic" | "periodic">,
  points: Float64Array,
): Float64Array {
  return Object.entries(periodic).reduce(
    (turned, [name, turn]) =>
      changeColumns({ variables, points: turned }, [name], (angle) => wrapped(angle, turn)),
    changeColumns({ variables, points }, logarithmic, (value) => (value > 0 ? Math.log(value) : NaN)),
  );
}
