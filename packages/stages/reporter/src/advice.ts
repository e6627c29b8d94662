import { inFlags, optional, Positive, type StepRecord } from "@eprnet/stage";

export const landscapeEffort = optional(
  Positive,
  "Set by a command that chose the workflow to its --effort, so that warnings advise in its flags.",
);

/** Some steps whose warnings advise in a command's flags, if a command chose them. */
export const advised = (steps: readonly StepRecord[], effort: number | undefined): StepRecord[] =>
  steps.map((step) => ({
    ...step,
    warnings: step.warnings.map((warning) => (effort ? inFlags(warning, effort) : warning)),
  }));
