import {
  compilePotential,
  covered,
  type Potential,
  type PotentialFunction,
  type PotentialValues,
} from "@eprnet/potentials";
import { badInput } from "@eprnet/stage";
import { savedPotentials } from "./saved-potentials.ts";

/** Reads the potential in a run's output folder. Where there are several, give the folder of one. */
export function loadPotential(directory: string): Potential {
  const saved = savedPotentials(directory);
  if (saved.size > 1)
    throw badInput(`This folder holds several potentials. Name one: ${[...saved.keys()].join(", ")}.`, {
      file: directory,
    });
  return [...saved.values()][0];
}

export interface Evaluation extends PotentialValues {
  /** 1 where the potential was fitted, and 0 where its value is extrapolated or NaN. */
  readonly covered: Uint8Array;
}

const compiled = new WeakMap<Potential, PotentialFunction>();

/**
 * U and its gradient at some points, whose coordinates are in the order of `potential.variables`.
 * The points are a list of rows, or those rows end to end in one Float64Array, as the gradient is.
 */
export function evaluatePotential(
  potential: Potential,
  points: Float64Array | ReadonlyArray<readonly number[]>,
  { doubtful }: { readonly doubtful?: boolean } = {},
): Evaluation {
  const { variables, failed } = potential;
  if (failed && !doubtful)
    throw badInput(
      `This potential failed its tests of trust. ${failed.join(". ")}. To have its values all the same, use --doubtful, or { doubtful: true } in a program.`,
    );
  const flat = points instanceof Float64Array;
  if (flat ? points.length % variables.length !== 0 : points.some((row) => row.length !== variables.length))
    throw badInput(`Each point needs ${variables.length} coordinates: ${variables.join(", ")}.`);
  if (!compiled.has(potential)) compiled.set(potential, compilePotential(potential));
  const rows = flat ? points : Float64Array.from(points.flat());
  const { value, gradient } = compiled.get(potential)!(rows);
  const flags = Uint8Array.from(covered(potential, rows), (flag, row) =>
    Number.isNaN(value[row]) ? 0 : flag,
  );
  return { value, gradient, covered: flags };
}
