/** dx/dt = F(x). Formulas from `compileDrift` and `compileJacobian` fit as they are. */
export interface OdeSystem {
  /** Writes F(state) into `out`. */
  readonly drift: (state: Float64Array, out: Float64Array) => unknown;
  /** Writes ∂Fᵢ/∂xⱼ at position i·d + j of `out`. Taken from differences when absent or not finite. */
  readonly jacobian?: (state: Float64Array, out: Float64Array) => unknown;
}

/** One attempted step. A method reads `state` and `slope`, and fills the rest. */
export interface Attempt {
  readonly state: Float64Array;
  readonly slope: Float64Array;
  readonly next: Float64Array;
  readonly nextSlope: Float64Array;
  readonly error: Float64Array;
}

export interface Method {
  /** The error estimate shrinks as the step to this power. */
  readonly errorOrder: number;
  /** Returns an estimate of the drift's fastest rate. `again` says that the state is that of the last call. */
  attempt(work: Attempt, step: number, again: boolean): number;
}
