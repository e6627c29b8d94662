import type { Stepper } from "@eprnet/attractors";
import {
  chooseMethod,
  type Ensemble,
  type Model,
  openEnsemble,
  type SampleSet,
  type Space,
} from "@eprnet/dynamics";
import { type Random, repeatedTo, thinRows, type Threads } from "@eprnet/kernels";

const BATCH = 128;

/** One ensemble, stepped as the samples were, and used again for every batch of starts. */
export class Simulator implements Stepper {
  readonly ensemble: Ensemble;
  readonly timeStep: number;

  constructor(
    readonly model: Model,
    space: Space,
    { points, simulation }: SampleSet,
    random: Random,
    threads: Threads,
  ) {
    const start = repeatedTo(thinRows(points, space.size, BATCH), BATCH * space.size);
    const method =
      (simulation?.scheme ?? chooseMethod(model, start)) === "controlled" ? "controlled" : "heun";
    this.ensemble = openEnsemble(method, { model, start, random, threads });
    this.timeStep = simulation?.timeStep ?? this.ensemble.settle(model.noise);
  }

  close(): void {
    this.ensemble.close();
  }
}
