import type { SampleEvidence } from "@eprnet/accuracy";
import type { Coverage, PotentialFunction } from "@eprnet/potentials";
import type { Random } from "@eprnet/kernels";
import type { Domain } from "../domain.ts";
import type { Problem } from "../fit.ts";

/** What stays the same through a whole run. */
export interface Study {
  readonly problem: Problem;
  readonly domain: Domain;
  readonly evidence: SampleEvidence;
  /** The region in which moving points may go. */
  readonly reach: Coverage;
}

/** A study, with the potential as it stands at one iteration. */
export interface Iteration extends Study {
  readonly evaluate: PotentialFunction;
  /** V/D above about its least value. */
  readonly heights: (points: Float64Array) => Float64Array;
  readonly random: Random;
}
