export type Interval = readonly [low: number, high: number];

/** Which ends of a variable's range reflect trajectories. Those of a periodic one are joined. */
export type Walls = "both" | "lower" | "upper" | "none" | "periodic";

export interface Variable {
  readonly name: string;
  /** Where trajectories start and where plots look. */
  readonly range: Interval;
  readonly walls: Walls;
  /** Such a variable is sampled, learned and drawn in its logarithm, and U is that of the logarithm's density. */
  readonly scale?: "log";
  /** Of a logarithmic variable that may reach 0. Its coordinate is then ln(1 + x/knee), which is linear below the knee. */
  readonly knee?: number;
  /** Set only by `inLogarithms`: the range, the starting value and all points hold the logarithm. */
  readonly isLogarithm?: true;
  readonly drift: string;
  /** The starting value for a single trajectory. */
  readonly initial?: number;
}

/** dx = F(x) dt + √(2D) σ(x) dw, as plain data: it can be hashed, stored and sent. */
export interface Model {
  readonly name: string;
  readonly description?: string;
  readonly parameters: Readonly<Record<string, number>>;
  readonly definitions: Readonly<Record<string, string>>;
  readonly variables: readonly Variable[];
  /** D */
  readonly noise: number;
  /** σ(x), one row for each variable. When absent it is diagonal: x, plus any knee, on a logarithmic scale, and 1 otherwise. */
  readonly diffusion?: ReadonlyArray<readonly string[]>;
  /** The sense of the noise, where it is not Itô's. */
  readonly calculus?: "stratonovich";
  /** The exact potential. It only ever scores a result. */
  readonly potential?: string;
  /** Facts about how the model was made from its file, a sentence or two each, for the reader of a report. */
  readonly notes?: readonly string[];
  /** What was computed from parameters as the file was read, as formulas, so that it can follow one that is varied. */
  readonly follows?: {
    readonly parameters?: Readonly<Record<string, string>>;
    /** The most of a variable that conserved totals allow. */
    readonly ceilings?: Readonly<Record<string, string>>;
    /** What is left of a total for each member that was removed, which must not be negative. */
    readonly remainders?: Readonly<Record<string, string>>;
  };
  /** Of an import whose walls were inferred: the variables that its file calls amounts. The others' walls depend on the parameters. */
  readonly species?: readonly string[];
  /** What the search for attractors found, so that no stage repeats it. It is ignored once the drift has changed. */
  readonly attractorSearch?: unknown;
}

export const variableNames = (model: Model): string[] => model.variables.map(({ name }) => name);

/** The positions of a variable's walls, infinite where it has none. */
export function wallsOf({ range, walls }: Variable): Interval {
  return [
    walls === "both" || walls === "lower" ? range[0] : -Infinity,
    walls === "both" || walls === "upper" ? range[1] : Infinity,
  ];
}

/** The ends of the values that a variable takes: its walls, or the turn of an angle. */
export const endsOf = (variable: Variable): Interval =>
  variable.walls === "periodic" ? variable.range : wallsOf(variable);

/** Each angle's full turn and 0 for the other variables, if there is an angle. */
export const turnsIn = (variables: readonly Variable[]): number[] | undefined =>
  variables.some(({ walls }) => walls === "periodic")
    ? variables.map(({ walls, range: [low, high] }) => (walls === "periodic" ? high - low : 0))
    : undefined;

/** The same angle within one turn. */
export const wrapped = (angle: number, [low, high]: Interval): number =>
  angle - (high - low) * Math.floor((angle - low) / (high - low));

/** Mirrors points that lie beyond a wall back inside, and turns angles into their ranges, in place. */
export function reflectInside(variables: readonly Variable[], points: Float64Array): Float64Array {
  variables.forEach((variable, axis) => {
    const [low, high] = wallsOf(variable);
    const isAngle = variable.walls === "periodic";
    for (let at = axis; at < points.length; at += variables.length) {
      if (isAngle) points[at] = wrapped(points[at], variable.range);
      if (points[at] > low && points[at] < high) continue;
      const mirrored = Math.max(points[at], 2 * low - points[at]);
      points[at] = Math.max(low, Math.min(mirrored, 2 * high - mirrored));
    }
  });
  return points;
}
