import { logarithmicNames } from "@eprnet/dynamics";
import type { Potential } from "@eprnet/potentials";
import type { Score, StepRecord, Warning } from "@eprnet/stage";
import type { Findings } from "@eprnet/stage/kinds/analysis";
import type { DataFacts, Intervals, Uncertainty } from "@eprnet/stage/kinds/inference";
import eprnetVersion from "embed:version";
import { gridFacts, isFull, omissionsOf, type Subject } from "./subject.ts";
import { type Trust, trustOf } from "./trust.ts";

/** The content of summary.json. It holds no times, so a run repeated gives the same bytes. */
export interface Summary extends Pick<Score, "entropyProduction" | "error" | "learning">, Partial<Findings> {
  readonly version: 1;
  readonly model: string;
  readonly variables: readonly string[];
  /** The variables in whose logarithms U is a density. Positions are in their own units. */
  readonly logarithmic?: readonly string[];
  /** Those of `variables` that are formulas or principal components. */
  readonly derived?: Potential["derived"];
  readonly noise: number;
  readonly method: string;

  /** The measured root mean square error of U/D over the steady state. */
  readonly errorOverNoise?: { readonly full?: number; readonly reduced?: number };
  /** A grid solution's estimate of its own rRMSE. */
  readonly estimatedError?: number;
  readonly reduced?: Pick<Summary, "variables" | "derived" | "method" | "error">;
  /** Where the model was inferred: its data, and the intervals that their scatter gives. */
  readonly data?: DataFacts;
  readonly uncertainty?: Intervals;
  /** Present in a first look. */
  readonly provisional?: true;
  readonly trust: Trust;
  /** What each step left undone to keep to its budget. */
  readonly cutShort?: ReadonlyArray<{ readonly step: string; readonly message: string }>;
  readonly warnings: readonly Warning[];
  readonly notes?: readonly string[];
  /** What is left out because it is not defined, and why. */
  readonly omissions?: readonly string[];
  readonly settings: ReadonlyArray<Pick<StepRecord, "id" | "stage" | "parameters">>;
  readonly software: Readonly<Record<string, string>>;
}

export const softwareVersions = (): Summary["software"] => ({
  eprnet: eprnetVersion,
  node: process.versions.node,
});

const withoutBand = ({ band: _band, ...intervals }: Uncertainty): Intervals => intervals;

export function summarise(subject: Subject, upstream: readonly StepRecord[]): Summary {
  const { model, potential, reduced, score, reducedScore, analysis, inference, uncertainty } = subject;
  const warnings = upstream.flatMap((step) => step.warnings);
  const cutShort = upstream.flatMap(({ id, cutShort: notices = [] }) =>
    notices.map((message) => ({ step: id, message })),
  );
  const logarithmic = logarithmicNames(model);
  const measured = isFull(model, potential)
    ? { full: score?.errorOverNoise, reduced: reducedScore?.errorOverNoise }
    : { reduced: score?.errorOverNoise };
  return {
    version: 1,
    model: model.name,
    variables: potential.variables,
    logarithmic: logarithmic.length > 0 ? logarithmic : undefined,
    derived: potential.derived,
    noise: model.noise,
    method: potential.method,

    errorOverNoise: (measured.full ?? measured.reduced) === undefined ? undefined : measured,
    entropyProduction: score?.entropyProduction ?? reducedScore?.entropyProduction,
    error: score?.error,
    estimatedError: gridFacts(potential)?.estimatedError,
    learning: score?.learning,
    reduced: reduced && {
      variables: reduced.variables,
      derived: reduced.derived,
      method: reduced.method,
      error: reducedScore?.error,
    },
    data: inference?.facts,
    uncertainty: uncertainty && withoutBand(uncertainty),
    provisional: subject.provisional || undefined,
    trust: trustOf(subject, upstream),
    cutShort: cutShort.length > 0 ? cutShort : undefined,
    warnings: [...new Map(warnings.map((warning) => [warning.message, warning])).values()],
    notes: model.notes,
    omissions: omissionsOf(model),
    ...analysis?.findings,
    settings: upstream.map(({ id, stage, parameters }) => ({ id, stage, parameters })),
    software: softwareVersions(),
  };
}
