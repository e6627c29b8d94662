import type { DerivedCoordinate, Interval } from "@eprnet/dynamics";

export type Json =
  | null
  | number
  | boolean
  | string
  | readonly Json[]
  | { readonly [key: string]: Json | undefined };

/** How a potential is represented, as data. `form` names the module in forms/ that evaluates it. */
export interface Representation {
  readonly form: string;
  readonly settings: Json;
  readonly arrays: Readonly<Record<string, Float64Array>>;
}

/** A union of balls, in coordinates divided by `scale`. */
export interface Coverage {
  readonly centres: Float64Array;
  readonly scale: readonly number[];
  readonly radius: number;
}

export interface Snapshot {
  readonly fraction: number;
  readonly arrays: Representation["arrays"];
}

/** U = −D ln p over some variables, whether it came from a network, a grid, a flow or a formula. */
export interface Potential {
  readonly variables: readonly string[];
  /** Those of the variables that are formulas of the model's. */
  readonly derived?: readonly DerivedCoordinate[];
  /** U is that of the density of these variables' logarithms, in which the representation and the coverage are. Points are in their own units. */
  readonly logarithmic?: readonly string[];
  /** Of those among them whose logarithm is ln(1 + x/knee). */
  readonly knees?: Readonly<Record<string, number>>;
  /** The turn of each variable that is an angle. */
  readonly periodic?: Readonly<Record<string, Interval>>;
  /** D */
  readonly noise: number;
  /** How it was made, in a few words for a caption. */
  readonly method: string;

  /** The tests of trust that it failed, in words. A report says so in what it saves. */
  readonly failed?: readonly string[];
  readonly representation: Representation;
  /** Subtracted from the representation's values, so that the minimum is 0. */
  readonly offset: number;
  /** Some samples of the steady state, for plots. */
  readonly samples?: Float64Array;
  /** Where it was fitted; when absent, it holds wherever its value is a number. */
  readonly coverage?: Coverage;
  /** The wider region over which it was continued by the limit of weak noise, for a picture. */
  readonly extent?: Coverage;
  /** The representation's arrays at earlier fractions of the training's work. */
  readonly snapshots?: readonly Snapshot[];
  /** Columns of equal length that record the training; the first counts its rounds. */
  readonly history?: Readonly<Record<string, Float64Array>>;
}

export interface PotentialValues {
  readonly value: Float64Array;
  /** One row for each point. */
  readonly gradient: Float64Array;
}

export type PotentialFunction = (points: Float64Array) => PotentialValues;

/** The default export of each module in forms/. */
export interface Form {
  readonly name: string;
  compile(representation: Representation, variables: readonly string[]): PotentialFunction;
}
