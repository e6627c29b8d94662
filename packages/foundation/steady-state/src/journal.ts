import type { StepTools } from "@eprnet/stage";
import { deserialize, serialize } from "node:v8";

interface Phase {
  readonly course: object;
  readonly arrays: ReadonlyArray<Float64Array | Int32Array>;
}

/** Keeps the phases of a run in one checkpoint. */
export class Journal {
  private readonly saved: readonly Phase[];
  private readonly phases: Phase[] = [];

  constructor(private readonly checkpoint: StepTools["checkpoint"]) {
    const bytes = checkpoint.load();
    this.saved = bytes ? (deserialize(bytes) as Phase[]) : [];
  }

  /** Begins the next phase. If a stopped run had reached it, its course and its arrays are put back, in place. */
  begin(phase: Phase): void {
    const saved = this.saved.at(this.phases.push(phase) - 1);
    Object.assign(phase.course, saved?.course);
    saved?.arrays.forEach((array, at) => phase.arrays[at].set(array));
  }

  offer(): void {
    this.checkpoint.offer(() =>
      serialize(
        this.phases.map(({ course, arrays }) => ({ course, arrays: arrays.map((array) => array.slice()) })),
      ),
    );
  }
}
