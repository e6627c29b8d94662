/**
 * Every loss is a weighted mean square of residuals at points. A point has directions uₖ, and along them
 * the network has slopes gₖ = uₖ·∇V and the curvature L = Σₖ uₖᵀ(∇²V)uₖ. Along the axes these are the
 * gradient and the Laplacian.
 *
 *   scalar form, one residual a point:      r  = w (b + αV + Σ cₖgₖ + q Σ gₖ² + βL)
 *   vector form, one for each direction:    rₖ = w (cₖ + gₖ)
 */
export interface RowShape {
  readonly form: "scalar" | "vector";
  /** The coordinate axes, or how many directions each point brings. */
  readonly directions: "axes" | number;
  /** Whether L is computed. */
  readonly curvature: boolean;
}

export interface Rows {
  readonly points: Float64Array;
  /** uₖ, by point, direction and coordinate; absent along the axes. */
  readonly directions?: Float64Array;
  /** cₖ, by point and direction. */
  readonly linear?: Float64Array;
  /** b */
  readonly constant?: Float64Array;
  /** w; 1 when absent. */
  readonly weight?: Float64Array;
  /** α */
  readonly valueFactor?: Float64Array;
  /** q */
  readonly squareFactor?: number;
  /** β */
  readonly curvatureFactor?: number;
}

/** One term of a loss: `strength` times the mean, over the chosen points, of their squared residuals. */
export interface Term {
  readonly rows: Rows;
  /** The points to use; all of them when absent. */
  readonly chosen?: Int32Array;
  readonly strength: number;
  /** Whether the rows are on the layers alone, with the fixed quadratic in their coefficients already. */
  readonly onLayers?: boolean;
  /**
   * Gauss-Newton only, and only in the last term: instead of one row for each point, one for each of these
   * linear combinations of the points' residuals, such as an integral. Their squares are summed.
   */
  readonly combinations?: readonly Float64Array[];
}

/** The shape of a term and the most points that it will use at once. */
export interface TermLayout extends RowShape {
  readonly capacity: number;
}

export const directionCount = ({ directions }: RowShape, dimension: number): number =>
  directions === "axes" ? dimension : directions;

export const termSize = ({ rows, chosen }: Term, dimension: number): number =>
  chosen?.length ?? rows.points.length / dimension;

/** Computes losses and their gradients for one architecture and one list of term layouts. */
export interface Backend {
  /**
   * Fills `gradient` for the whole loss, and returns each term's mean square without its strength. Before it touches
   * `gradient` it calls `meanwhile`, if it can while other threads work.
   */
  lossAndGradient(
    parameters: Float64Array,
    terms: readonly Term[],
    gradient: Float64Array,
    meanwhile?: () => void,
  ): number[];
  close(): void;
}
