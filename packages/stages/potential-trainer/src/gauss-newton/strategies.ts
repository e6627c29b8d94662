/** A way to treat the tails, where the HJB equation has false solutions that let probability flow in from outside. */
export interface Strategy {
  /** The strength with which V is raised where tracers leave the sampled region. */
  readonly push: number;
  /** The power of the slope by which the residual is divided there; see deflation.ts. */
  readonly deflation: number;
}

/** Right where the hottest samples reach beyond the scored height, which is usual. */
export const CLOSED: Strategy = { push: 30, deflation: 1 };

/** On a relaxation oscillator they do not, true paths leave the region and come back, and a push would ruin the fit. */
export const OPEN: Strategy = { push: 0, deflation: 2 };
