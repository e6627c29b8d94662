import { Worker } from "node:worker_threads";
import { operators, specialFunctions } from "@eprnet/expressions";
import type { Precision } from "./simd.ts";

/** How many threads a computation may use. Results never depend on it. */
export interface Threads {
  readonly limit: number;
  /** The share at this moment, from 1 to `limit`; it changes as other steps start and end. */
  readonly current: () => number;
}

export const fixedThreads = (limit: number): Threads => ({ limit, current: () => limit });
export const oneThread: Threads = fixedThreads(1);

/** Positions in the shared control block. */
const ROUND = 0;
const UNCLAIMED = 1;
const UNFINISHED = 2;
const TASK = 3;
const COUNT = 4;
const ARGUMENT = 5;
const ALLOWED = 6;
const FAILED = 7;

/** A fraction of a millisecond: waking a sleeping thread takes a tenth of an Adam step, so threads spin that long first. */
const SPINS = 40_000;

// Plain JavaScript in a string, so that it runs the same from the bundle and from source.
// A worker reads the job only after claiming an index of it, when the job cannot change.
const workerSource = `
const { module, memory, names, control, thread } = require("node:worker_threads").workerData;
const math = Object.assign(Object.create(Math), (${specialFunctions.toString()})());
const { exports: tasks } = new WebAssembly.Instance(module, { kernel: { memory }, math });
for (let seen = 0; ; ) {
  for (let spin = 0; spin < ${SPINS} && Atomics.load(control, ${ROUND}) === seen; spin++);
  Atomics.wait(control, ${ROUND}, seen);
  seen = Atomics.load(control, ${ROUND});
  while (thread < Atomics.load(control, ${ALLOWED})) {
    const left = Atomics.sub(control, ${UNCLAIMED}, 1);
    if (left <= 0) break;
    try {
      tasks[names[control[${TASK}]]](control[${COUNT}] - left, thread, control[${ARGUMENT}]);
    } catch {
      Atomics.store(control, ${FAILED}, 1);
    }
    if (Atomics.sub(control, ${UNFINISHED}, 1) === 1) Atomics.notify(control, ${UNFINISHED});
  }
}`;

type Task = (index: number, thread: number, argument: number) => void;

/** A running kernel: its memory, and the threads that share its tasks with the calling thread. */
export class Team {
  private readonly tasks: WebAssembly.Exports;
  private readonly control = new Int32Array(new SharedArrayBuffer(32));
  private readonly workers: Worker[] = [];

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly memory: WebAssembly.Memory,
    private readonly names: readonly string[],
    private readonly threads: Threads,
  ) {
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
   */
  run(name: string, count: number, argument = 0): void {
    const task = this.tasks[name] as Task;
    const allowed = Math.min(count, this.threads.limit, this.threads.current());
    if (allowed <= 1) {
      for (let index = 0; index < count; index++) task(index, 0, argument);
      return;
    }
    while (this.workers.length < allowed - 1) this.hire();
    const { control } = this;
    control[TASK] = this.names.indexOf(name);
    control[COUNT] = count;
    control[ARGUMENT] = argument;
    Atomics.store(control, ALLOWED, allowed);
    Atomics.store(control, UNFINISHED, count);
    Atomics.store(control, UNCLAIMED, count);
    Atomics.add(control, ROUND, 1);
    Atomics.notify(control, ROUND, Infinity);
    for (let left; (left = Atomics.sub(control, UNCLAIMED, 1)) > 0; Atomics.sub(control, UNFINISHED, 1)) {
      task(count - left, 0, argument);
    }
    for (let spin = 0, left; (left = Atomics.load(control, UNFINISHED)) > 0; spin++) {
      if (spin > SPINS) Atomics.wait(control, UNFINISHED, left);
    }
    if (control[FAILED]) throw new Error(`The kernel task "${name}" failed on a worker thread.`);
  }

  private hire(): void {
    const { module, memory, names, control } = this;
    const workerData = { module, memory, names, control, thread: this.workers.length + 1 };
    const worker = new Worker(workerSource, { eval: true, workerData, execArgv: [] });
    // A worker that cannot start claims nothing, and the others do its share.
    worker.on("error", () => {}).unref();
    this.workers.push(worker);
  }

  close(): void {
    for (const worker of this.workers.splice(0)) void worker.terminate();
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
