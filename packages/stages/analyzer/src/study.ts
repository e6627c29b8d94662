import type { VectorField } from "@eprnet/attractors";
import { AttractorSearch } from "@eprnet/attractors";
import type { Field, Kinetics, SampleSet } from "@eprnet/dynamics";
import type { Random } from "@eprnet/kernels";
import type { NoiseShape } from "@eprnet/paths";
import { messageOf, type StepTools } from "@eprnet/stage";
import type { Simulator } from "./simulator.ts";

/** What the parts of an analysis share. */
export interface Study {
  readonly field: VectorField;
  readonly coefficients: Field;
  readonly shape: NoiseShape;
  readonly simulator: Simulator;
  readonly samples: Pick<SampleSet, "points" | "trajectory" | "simulation">;
  /** The rates between the attractors of a search: those that came with the samples, or else measured now. */
  readonly kineticsOf: (search: AttractorSearch) => Kinetics | undefined;
  readonly isWeighted: boolean;
  /** Whether it can afford saddles and paths, whose cost grows with the cube of the number of variables. */
  readonly isSmall: boolean;
  readonly random: Random;
  readonly warn: StepTools["warn"];
}

/** Runs one part of the analysis. If it fails, the user is told, and keeps the landscape and the other parts. */
export function attempt<Result>(
  part: string,
  warn: StepTools["warn"],
  work: () => Result,
): Result | undefined {
  try {
    return work();
  } catch (error) {
    warn({
      code: "analysis-failed",
      message: `The analysis could not find ${part}; the landscape is not affected. ${messageOf(error)}`,
    });
    return undefined;
  }
}
