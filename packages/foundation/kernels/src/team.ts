import { operators } from "@eprnet/expressions";
import { helpers, MOST_THREADS, type SharedKernel } from "./helpers.ts";
import type { Precision } from "./simd.ts";

/** How many threads a computation may use. Results never depend on it. */
export interface Threads {
  readonly limit: number;
  /** The share at this moment, from 1 to `limit`; it changes as other steps start and end. */
  readonly current: () => number;
}

export const fixedThreads = (limit: number): Threads => ({ limit, current: () => limit });
export const oneThread: Threads = fixedThreads(1);

let started = 0;

type Task = (index: number, thread: number, argument: number) => void;

/** A running kernel: its memory, and the threads that share its tasks with the calling thread. */
export class Team {
  private readonly tasks: WebAssembly.Exports;
  private readonly kernel: SharedKernel;

  constructor(
    module: WebAssembly.Module,
    private readonly memory: WebAssembly.Memory,
    names: readonly string[],
    private readonly threads: Threads,
  ) {
    this.kernel = { id: ++started, module, memory, names };
    this.tasks = new WebAssembly.Instance(module, { kernel: { memory }, math: operators }).exports;
  }

  doubles(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }

  integers(address: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, address, length);
  }

  floats(precision: Precision, address: number, length: number): Float32Array | Float64Array {
    return precision === "f32"
      ? new Float32Array(this.memory.buffer, address, length)
      : this.doubles(address, length);
  }

  /**
   * Calls a task for each index below `count` and returns when all are done. Threads claim indices as they
   * come free, so a task must write only to places that its index or its thread owns.
   * The calling thread first does `meanwhile`, which must leave this kernel alone.
   */
  run(name: string, count: number, argument = 0, meanwhile?: () => void): void {
    const task = this.tasks[name] as Task;
    const threads = Math.min(
      count + (meanwhile ? 1 : 0),
      this.threads.limit,
      this.threads.current(),
      MOST_THREADS,
    );
    if (threads > 1 && !helpers.isBusy) {
      const job = { kernel: this.kernel, name, count, argument, threads };
      return helpers.share(job, (index) => task(index, 0, argument), meanwhile);
    }
    meanwhile?.();
    for (let index = 0; index < count; index++) task(index, 0, argument);
  }

  close(): void {
    helpers.release(this.kernel);
  }
}

/** Runs `use` and then closes the resource, also when it throws. */
export function closing<Resource extends { close(): void }, Result>(
  resource: Resource,
  use: (resource: Resource) => Result,
): Result {
  try {
    return use(resource);
  } finally {
    resource.close();
  }
}
