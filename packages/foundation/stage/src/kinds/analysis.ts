import { numbersAt, pointColumns, pointsOf, tableOf } from "@eprnet/tables";
import { defineKind } from "../artifact.ts";

/** The value of each variable, by its name. */
export type Position = Readonly<Record<string, number>>;

export interface Attractor {
  /** A1, A2 and so on, from the most probable. */
  readonly name: string;
  readonly kind: "point" | "cycle" | "other";
  /** What a set of kind "other" is. "aperiodic" is a torus or a chaotic attractor. */
  readonly nature?: "aperiodic" | "continuum" | "centre";
  /** For an extended attractor, its point of least potential. */
  readonly position: Position;
  /** U there; null where the potential is not known. */
  readonly potential: number | null;
  /** The probability of its basin; `probabilitySource` says where that comes from. It is null if that is "none". */
  readonly probability: number | null;
  /** 95% confidence, where the source has a measured error. */
  readonly probabilityInterval?: readonly [number, number];
  /** The share of the samples in its basin, with a standard error over trajectories. Unless they have mixed, it only repeats where they started. */
  readonly sampleShare: { readonly value: number; readonly standardError: number };
  readonly period?: number;
  /** Of a cycle, the largest first, without the 1 along the orbit. Past six, those near 0 are left out. */
  readonly floquetMultipliers?: ReadonlyArray<{ readonly real: number; readonly imaginary: number }>;
  /** The time in which the slowest disturbance of a point decays by a factor e. */
  readonly relaxationTime?: number;
}

/** An unstable fixed point of the drift. */
export interface Saddle {
  readonly name: string;
  readonly position: Position;
  /** The number of unstable directions. */
  readonly index: number;
  readonly potential: number | null;
  /** For index 1, the attractors that its two sides flow to. */
  readonly connects?: readonly string[];
}

export interface Landmark {
  readonly name: string;
  readonly position: Position;
  readonly potential: number;
}

export interface Barrier {
  readonly from: string;
  readonly to: string;
  readonly pass: string;
  readonly height: number;
  readonly heightOverNoise: number;
  /** The measured error of that; absent where nothing could measure it. */
  readonly errorOverNoise?: number;
}

/** The shape of one potential, full or reduced. */
export interface Topography {
  readonly variables: readonly string[];
  /** `attractor` names the one whose basin or, when reduced, whose projection goes with the minimum. */
  readonly minima: ReadonlyArray<Landmark & { readonly attractor?: string }>;
  /** A pass is `extrapolated` when it lies outside the region in which the potential was fitted. */
  readonly passes: ReadonlyArray<
    Landmark & { readonly between: readonly [string, string]; readonly extrapolated: boolean }
  >;
  readonly barriers: readonly Barrier[];
}

export type PassageTime =
  | {
      readonly method: "weighted-ensemble" | "grid";
      readonly value: number;
      /** 95% confidence. */
      readonly interval: readonly [number, number];
      readonly log10: number;
    }
  | {
      readonly method: "asymptotic";
      readonly value: number | null;
      readonly log10: number;
      /** Only in results stored by version 0.2. */
      readonly interval?: readonly [number, number];
    };

export interface Transition {
  readonly from: string;
  readonly to: string;
  /** S = ¼∫‖ẋ − F‖² dt along the most probable path. With singular noise there is neither that nor a path. */
  readonly action?: number;
  readonly actionOverNoise?: number;
  readonly converged: boolean;
  /** The saddle that the path crosses. */
  readonly saddle?: string;
  /** The attractors that it visits on the way. */
  readonly via: readonly string[];
  /** The variables that change, by the share of the path at which each has made half its change. That of a logarithmic variable is in its logarithm. */
  readonly order: ReadonlyArray<{
    readonly variable: string;
    readonly change: number;
    readonly halfway: number;
  }>;
  readonly passageTime?: PassageTime;
}

/** A fixed point or cycle of a reduced force. */
export interface LimitSet {
  readonly name: string;
  readonly kind: "point" | "cycle";
  readonly stability: "stable" | "unstable" | "saddle";
  readonly position: Position;
  readonly period?: number;
}

/** `names` holds the attractor or limit set of an orbit, or the two ends of a path or a profile. */
export interface Curve {
  readonly role: "orbit" | "path" | "profile" | "limit-set";
  readonly names: readonly string[];
  readonly variables: readonly string[];
  readonly points: Float64Array;
}

/** The flux J = p·velocity at samples of the steady state. The velocity of a logarithmic variable is that of its logarithm. */
export interface Flux {
  readonly variables: readonly string[];
  readonly points: Float64Array;
  readonly velocity: Float64Array;
  /** Its mean over the points estimates the entropy production rate. It is NaN with singular noise. */
  readonly localEntropyProduction: Float64Array;
}

/** The fluctuations about a model's only attractor, where that is a point. */
export interface SingleWell {
  /** Of the samples: the median, and the bounds of the central 95%. */
  readonly median: Position;
  readonly low: Position;
  readonly high: Position;
  /** The strongest first. */
  readonly correlations: ReadonlyArray<{
    readonly between: readonly [string, string];
    readonly value: number;
  }>;
  /** Of the drift at the point, the slowest first. `shares` say how much of a mode lies in its main variables, each in units of its spread. */
  readonly modes: ReadonlyArray<{
    readonly decayTime: number;
    readonly period?: number;
    readonly shares: Position;
  }>;
}

/** The part of an analysis that goes into summary.json. A part that failed is absent. */
export interface Findings {
  readonly attractors: readonly Attractor[];
  /** "samples" counts, and the next three solve a chain of jumps. */
  readonly probabilitySource: "samples" | "grid" | "weighted-ensemble" | "actions" | "none";
  /** Whether the samples had forgotten their starts, so that their shares are probabilities too. */
  readonly samplesMixed?: boolean;
  readonly saddles: readonly Saddle[];
  readonly transitions: readonly Transition[];
  readonly landscape?: Topography;
  readonly reducedLandscape?: Topography;
  readonly limitSets?: readonly LimitSet[];
  /** Each variable's share of the entropy production. */
  readonly entropyProductionShares?: Position;
  readonly singleWell?: SingleWell;
  /** Present where probability leaks to infinity, so that all else holds only until it has. It names the main way out. */
  readonly leak?: {
    readonly from: string;
    readonly saddle: string;
    readonly actionOverNoise: number;
    readonly lifetime: PassageTime;
  };
}

export interface Analysis {
  readonly variables: readonly string[];
  readonly noise: number;
  readonly findings: Findings;
  readonly curves: readonly Curve[];
  readonly flux?: Flux;
}

interface Description extends Omit<Analysis, "curves" | "flux"> {
  readonly curves: ReadonlyArray<Omit<Curve, "points">>;
  readonly flux?: readonly string[];
}

export const analysisKind = defineKind<Analysis, Description>({
  name: "analysis",
  version: 1,
  encode({ variables, noise, findings, curves, flux }) {
    const tables = Object.fromEntries(
      curves.map((curve, at) => [`curve-${at + 1}`, tableOf(pointColumns(curve.variables, curve.points))]),
    );
    if (flux) {
      tables.points = tableOf([
        ...pointColumns(flux.variables, flux.points),
        ["localEntropyProduction", flux.localEntropyProduction],
      ]);
      tables.velocity = tableOf(pointColumns(flux.variables, flux.velocity));
    }
    const described = curves.map(({ points: _points, ...description }) => description);
    return { meta: { variables, noise, findings, curves: described, flux: flux?.variables }, tables };
  },
  decode: ({ meta: { curves, flux, ...rest }, tables }) => ({
    ...rest,
    curves: curves.map((curve, at) => ({
      ...curve,
      points: pointsOf(tables[`curve-${at + 1}`], curve.variables.length),
    })),
    flux: flux && {
      variables: flux,
      points: pointsOf(tables.points, flux.length),
      velocity: pointsOf(tables.velocity, flux.length),
      localEntropyProduction: numbersAt(tables.points, flux.length),
    },
  }),
});
