import { leastBy } from "@eprnet/kernels";
import type { Check } from "@eprnet/stage";

/** A test of the data, and what to say if it fails. */
export interface Finding extends Check {
  readonly message: string;
}

export const worstOf = (findings: readonly Finding[]): Finding => leastBy(findings, ({ value }) => -value);
