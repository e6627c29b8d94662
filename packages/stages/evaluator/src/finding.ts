import type { Check } from "@eprnet/stage";

/** A check, with what to tell the user should it fail. */
export interface Finding extends Check {
  readonly suspicion: string;
  /** Absent where no setting would mend it. */
  readonly fix?: string;
}

export const percent = (share: number): string => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;

export const twoDigits = (value: number): number => Number(value.toPrecision(2));
