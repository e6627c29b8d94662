/** What an iteration fits. */
export interface Phase {
  readonly name: "density" | "sharpening" | "widening" | "tails" | "polishing";
  /** The iteration at which it ends, in a run of the usual length. */
  readonly end: number;
  /** The share of the drawn HJB rows that come from higher noise levels, at its start and at its end. Absent, there are no HJB rows. */
  readonly hot?: readonly [number, number];
  /** Whether rows follow the reversed process, and hold the flux between wells at zero. */
  readonly traces?: boolean;
  /** Whether rows spread evenly up to the scored height, and the error is measured. */
  readonly explores?: boolean;
}

/** The samples fix the slow modes and the true branch. The equation then takes over, from the bulk outwards. */
const PHASES: readonly Phase[] = [
  { name: "density", end: 25 },
  { name: "sharpening", end: 35, hot: [0.2, 0.2] },
  { name: "widening", end: 65, hot: [0.2, 1], traces: true },
  { name: "tails", end: 100, hot: [1, 1], traces: true, explores: true },
  { name: "polishing", end: Infinity, hot: [1, 1], traces: true, explores: true },
];

/** A run of fewer iterations than this shortens every phase in proportion. */
export const USUAL_LENGTH = 120;

export class Schedule {
  private readonly phases: readonly Phase[];

  constructor(iterations: number) {
    const scale = Math.min(1, iterations / USUAL_LENGTH);
    this.phases = PHASES.map((phase) => ({ ...phase, end: Math.ceil(scale * phase.end) }));
  }

  endOf(name: Phase["name"]): number {
    return this.phases.find((phase) => phase.name === name)!.end;
  }

  /** The phase of an iteration, and its share of hot rows. */
  at(round: number): Phase & { readonly hotShare: number } {
    const index = this.phases.findIndex(({ end }) => round < end);
    const [phase, start] = [this.phases[index], this.phases[index - 1]?.end ?? 0];
    const [first, last] = phase.hot ?? [0, 0];
    return { ...phase, hotShare: first + ((last - first) * (round - start)) / (phase.end - start) };
  }
}
