import type { Coordinates, Interval, Model } from "@eprnet/dynamics";
import { defineKind } from "../artifact.ts";
import type { Check } from "./score.ts";

/** What a series is, and what a fit found besides the model. It goes into summary.json. */
export interface DataFacts {
  readonly frames: number;
  readonly tracks: number;
  /** Places within a track where frames are missing. */
  readonly gaps: number;
  /** The median time between frames, and the time that joined frames span in all. */
  readonly interval: number;
  readonly duration: number;
  readonly terms: { readonly drift: number; readonly noise: number };
  /** The standard deviation of each variable's errors of measurement. */
  readonly measurementNoise: Readonly<Record<string, number>>;
  /** The share of the interval over which a frame seems to average each variable. */
  readonly exposure: Readonly<Record<string, number>>;
  /** The chance that reversible data would look as irreversible. It owes nothing to the fit. */
  readonly irreversibility: { readonly pValue: number; readonly shown: boolean };
  /** How often the data pass from one attractor to another, if there are several. */
  readonly transitions?: number;
}

/** For each variable, values at some places. */
type Curves = ReadonlyArray<readonly number[]>;

export interface Inference {
  readonly variables: readonly string[];
  readonly facts: DataFacts;
  readonly checks: readonly Check[];
  /** Of the data, and of the model measured in the same way. */
  readonly autocorrelation: {
    readonly lags: readonly number[];
    readonly observed: Curves;
    readonly simulated: Curves;
  };
  /** Whitened errors of prediction: their correlation at 1, 2, … frames, and their density at `levels`. */
  readonly residuals: {
    readonly autocorrelation: Curves;
    readonly levels: readonly number[];
    readonly density: Curves;
  };
  /** By this much the errors of the fit raise its entropy production rate. */
  readonly entropyProductionBias: number;
  /** The same terms, fitted to resampled blocks or tracks. */
  readonly replicates: readonly Model[];
}

export const inferenceKind = defineKind<Inference, Inference>({
  name: "inference",
  version: 1,
  encode: (inference) => ({ meta: inference }),
  decode: ({ meta }) => meta,
});

/** 95% intervals for the findings of an analysis, from the errors of a model's fit and of the analysis itself. */
export interface Intervals {
  readonly replicates: number;
  /** `appears` is the share of the replicates that have the attractor. */
  readonly attractors: ReadonlyArray<{
    readonly name: string;
    readonly appears: number;
    readonly probability?: Interval;
  }>;
  /** The share of the replicates with an attractor that the model lacks. */
  readonly otherAttractors: number;
  readonly barriers: ReadonlyArray<{
    readonly from: string;
    readonly to: string;
    readonly pass: string;
    readonly heightOverNoise: Interval;
  }>;
  readonly passageTimes: ReadonlyArray<{
    readonly from: string;
    readonly to: string;
    readonly interval: Interval;
  }>;
  /** With the bias of the fit removed. */
  readonly entropyProduction?: {
    readonly value: number;
    readonly standardError: number;
    readonly interval: Interval;
  };
}

export interface Uncertainty extends Intervals {
  /** Half the width of the 95% band of U/D about its mean, on a grid with its ends and the first variable fastest. null where too few samples fell. */
  readonly band: Coordinates & {
    readonly box: readonly Interval[];
    readonly side: number;
    readonly halfWidths: ReadonlyArray<number | null>;
  };
}

export const uncertaintyKind = defineKind<Uncertainty, Uncertainty>({
  name: "uncertainty",
  version: 1,
  encode: (uncertainty) => ({ meta: uncertainty }),
  decode: ({ meta }) => meta,
});
