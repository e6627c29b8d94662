import { type Ensemble, type Model, openEnsemble, type SampleSet } from "@eprnet/dynamics";
import { oneThread, type Random } from "@eprnet/kernels";

/** Training points that take one step of their own simulation whenever asked, if they came from one with a fixed step. */
export class MovingSamples {
  points: Float64Array;
  /** Steps that blew up and were taken back. */
  readonly refused = new Int32Array(1);
  private readonly ensemble?: Ensemble;

  constructor(
    model: Model | undefined,
    private readonly samples: SampleSet,
    random: Random,
  ) {
    this.points = samples.points.slice();
    const scheme = samples.simulation?.scheme;
    if (model && scheme && scheme !== "controlled") {
      // One step is too little work to be worth waking a thread.
      this.ensemble = openEnsemble(scheme, {
        model,
        start: samples.points,
        random,
        threads: oneThread,
      });
    }
  }

  /** All that a checkpoint must keep. */
  arrays(): Array<Float64Array | Int32Array> {
    return [this.points, this.refused, ...(this.ensemble ? [this.ensemble.streams] : [])];
  }

  restored(): void {
    this.ensemble?.place(this.points);
  }

  move(): void {
    const { ensemble } = this;
    const { simulation, noise } = this.samples;
    if (!ensemble || !simulation || noise === undefined) return;
    ensemble.advance(1, simulation.timeStep, noise);
    const moved = ensemble.states();
    const size = ensemble.model.variables.length;
    const before = this.refused[0];
    for (let start = 0; start < moved.length; start += size) {
      if (!Number.isNaN(moved[start])) continue;
      moved.set(this.points.subarray(start, start + size), start);
      this.refused[0]++;
    }
    if (this.refused[0] > before) ensemble.place(moved);
    this.points = moved;
  }
}
