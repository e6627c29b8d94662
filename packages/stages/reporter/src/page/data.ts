// What the page draws. It is embedded in the HTML as JSON, so null stands for a missing number.

export type Point = readonly [x: number, y: number];

export interface Axis {
  readonly label: string;
  readonly domain?: Point;
  readonly log?: boolean;
  /** The figure holds natural logarithms, and the axis reads the values themselves. */
  readonly exponent?: boolean;
  /** With one, the coordinate is ln(1 + value/knee). */
  readonly knee?: number;
}

export interface Line {
  readonly name: string;
  readonly colour: string;
  readonly points: readonly Point[];
  readonly dashed?: boolean;
}

export interface Mark {
  readonly name: string;
  readonly at: Point;
  readonly symbol:
    | "stable"
    | "saddle"
    | "unstable"
    | "minimum"
    | "pass"
    | "fold"
    | "hopf"
    | "branch"
    | "doubling"
    | "torus";
}

/** A part of a map that the reader can switch on and off. */
export interface Layer {
  readonly label: string;
  readonly shown: boolean;
  readonly dots?: readonly Point[];
  readonly lines?: readonly Line[];
  /** How lines are drawn: bold and named in the key, with heads or without, thin with a head midway, or as arrows. */
  readonly style?: "path" | "curve" | "stream" | "arrow";
  readonly marks?: readonly Mark[];
}

export interface ColourScale {
  readonly label: string;
  readonly scheme: "viridis" | "magma" | "diverging";
  /** Viridis leaves values above its domain blank. */
  readonly domain: Point;
  /** A second unit for the same values. */
  readonly unit?: { readonly label: string; readonly size: number };
  /** Values round which the scale is stretched, so that a shallow well shows beside a deep one. It needs a second unit. */
  readonly floors?: readonly number[];
}

export interface MapFigure {
  readonly type: "map";
  readonly id: string;
  readonly x: Axis & { readonly domain: Point };
  readonly y: Axis & { readonly domain: Point };
  /** On a uniform grid of side × side nodes, ends included, with x varying fastest. */
  readonly side: number;
  readonly values: ReadonlyArray<number | null>;
  /** 1 at each node that is drawn paler, since no sample lies there. */
  readonly unsampled?: readonly number[];
  readonly colour: ColourScale;
  readonly layers: readonly Layer[];
}

export interface LineFigure {
  readonly type: "lines";
  readonly id: string;
  readonly x: Axis;
  readonly y: Axis;
  /** A line breaks where y is missing. */
  readonly lines: ReadonlyArray<
    Omit<Line, "points"> & {
      readonly points: ReadonlyArray<readonly [number, number | null]>;
      /** Where given, each point is a dot, with a bar over its interval if it has one. */
      readonly intervals?: ReadonlyArray<Point | null>;
    }
  >;
  readonly marks?: readonly Mark[];
}

/** The map with the id `map`, raised into three dimensions. */
export interface SurfaceFigure {
  readonly type: "surface";
  readonly id: string;
  readonly map: string;
  /** From where it is first seen, in radians from the x axis; across its valley when absent. */
  readonly azimuth?: number;
}

/** Signed bars, from the top down. */
export interface BarFigure {
  readonly type: "bars";
  readonly id: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly bars: ReadonlyArray<{ readonly name: string; readonly value: number }>;
}

export type FlatFigure = MapFigure | LineFigure | BarFigure;

/** Figures of which a slider shows one at a time. A frame with no figure shows its note alone. */
export interface SliderFigure {
  readonly type: "slider";
  readonly id: string;
  readonly label: string;
  readonly frames: ReadonlyArray<{
    readonly name: string;
    /** That of the `label`. */
    readonly value: number;
    readonly note: string;
    readonly figure?: FlatFigure;
  }>;
  /** The frame that shows at first. */
  readonly start: number;
}

export type Figure = FlatFigure | SurfaceFigure | SliderFigure;
