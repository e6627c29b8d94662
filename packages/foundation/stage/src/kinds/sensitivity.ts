import { defineKind } from "../artifact.ts";

export interface ActionSensitivity {
  readonly parameter: string;
  readonly from: string;
  readonly to: string;
  /** dS/d ln θ */
  readonly action: number;
}

export interface ProbabilitySensitivity {
  readonly parameter: string;
  readonly attractor: string;
  /** d ln P/d ln θ, to leading order in the noise. */
  readonly logProbability: number;
}

/** A transition at a changed value of a parameter, as the derivative predicts it and as it was found again there. */
export interface SensitivityCheck extends Omit<ActionSensitivity, "action"> {
  readonly value: number;
  readonly changedValue: number;
  /** Changes of the action. */
  readonly predicted: number;
  /** Absent if an attractor has vanished, or the path did not converge. */
  readonly recomputed?: number;
  readonly vanished?: string;
}

/** Each list is ranked, the largest effect first. */
export interface Sensitivity {
  readonly variables: readonly string[];
  readonly noise: number;
  /** Those that were varied, with their values. */
  readonly parameters: Readonly<Record<string, number>>;
  /** Those that were not, with the reason for each. */
  readonly leftOut: Readonly<Record<string, string>>;
  readonly sensitivities: readonly ActionSensitivity[];
  readonly probabilitySensitivities: readonly ProbabilitySensitivity[];
  readonly checks: readonly SensitivityCheck[];
}

export const sensitivityKind = defineKind<Sensitivity, Sensitivity>({
  name: "sensitivity",
  version: 1,
  encode: (sensitivity) => ({ meta: sensitivity }),
  decode: ({ meta }) => meta,
});
