// The threads that help this one with its kernels. All kernels share them, since a thread takes 40 ms to start, and
// one that spins for its own kernel would keep another's from the processor.
import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import { specialFunctions } from "@eprnet/expressions";

/** Positions in the shared control block. */
const [ROUND, OFFER, UNFINISHED, KERNEL, TASK, COUNT, ARGUMENT, FAILED, LETTERS] = Array.from(
  { length: 9 },
  (_, at) => at,
);

/** An offer holds how many threads may claim, above the number of unclaimed indices, so that one atomic step checks both. */
const INDEX_BITS = 22;
const UNCLAIMED = (1 << INDEX_BITS) - 1;
export const MOST_THREADS = 511;

/** A fraction of a millisecond: waking a sleeping thread takes a tenth of an Adam step, so threads spin that long first. */
const SPINS = 40_000;

// Plain JavaScript in a string, so that it runs the same from the bundle and from source.
// A helper reads the job only after claiming an index of it, when the job cannot change.
const helperSource = `
const { workerData: { port, control, thread }, receiveMessageOnPort } = require("node:worker_threads");
const math = Object.assign(Object.create(Math), (${specialFunctions.toString()})());
const kernels = new Map();
let collect, read = 0, dropped = false;
function readLetters() {
  read = Atomics.load(control, ${LETTERS});
  for (let letter; (letter = receiveMessageOnPort(port)); ) {
    const { id, module, memory, names } = letter.message;
    if (!module) dropped = kernels.delete(id) || dropped;
    else {
      const { exports } = new WebAssembly.Instance(module, { kernel: { memory }, math });
      kernels.set(id, names.map((name) => exports[name]));
    }
  }
}
function work() {
  for (let offer; (offer = Atomics.load(control, ${OFFER})) & ${UNCLAIMED} && thread < offer >> ${INDEX_BITS}; ) {
    if (Atomics.compareExchange(control, ${OFFER}, offer, offer - 1) !== offer) continue;
    try {
      if (!kernels.has(control[${KERNEL}])) readLetters();
      kernels.get(control[${KERNEL}])[control[${TASK}]](control[${COUNT}] - (offer & ${UNCLAIMED}), thread, control[${ARGUMENT}]);
    } catch {
      Atomics.store(control, ${FAILED}, 1);
    }
    if (Atomics.sub(control, ${UNFINISHED}, 1) === 1) Atomics.notify(control, ${UNFINISHED});
  }
}
function wait(seen) {
  for (let spin = 0; spin < ${SPINS} && Atomics.load(control, ${ROUND}) === seen; spin++);
  // A helper allocates nothing, so V8 would never free the memory of a closed kernel.
  if (dropped && Atomics.load(control, ${ROUND}) === seen) {
    require("node:v8").setFlagsFromString("--expose-gc");
    (collect ??= require("node:vm").runInNewContext("gc"))();
    dropped = false;
  }
  Atomics.wait(control, ${ROUND}, seen);
}
for (let seen = 0; ; wait(seen)) {
  seen = Atomics.load(control, ${ROUND});
  if (read !== Atomics.load(control, ${LETTERS})) readLetters();
  work();
}`;

/** What a helper needs to run a kernel's tasks. */
export interface SharedKernel {
  readonly id: number;
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly names: readonly string[];
}

export interface Job {
  readonly kernel: SharedKernel;
  readonly name: string;
  readonly count: number;
  readonly argument: number;
  /** The calling thread included. */
  readonly threads: number;
}

class Helpers {
  /** Whether a job is under way, which leaves none free. */
  isBusy = false;
  private readonly control = new Int32Array(new SharedArrayBuffer(4 * (LETTERS + 1)));
  private readonly ports: MessagePort[] = [];
  /** For each open kernel, how many helpers have it. */
  private readonly holders = new Map<number, number>();

  private hire(): void {
    const { port1, port2: port } = new MessageChannel();
    const workerData = { port, control: this.control, thread: this.ports.push(port1) };
    // A helper that cannot start claims nothing, and the others do its share.
    new Worker(helperSource, { eval: true, workerData, transferList: [port], execArgv: [] })
      .on("error", () => {})
      .unref();
  }

  private post(ports: readonly MessagePort[], letter: Partial<SharedKernel>): void {
    for (const port of ports) port.postMessage(letter);
    Atomics.add(this.control, LETTERS, 1);
  }

  private wake(): void {
    Atomics.add(this.control, ROUND, 1);
    Atomics.notify(this.control, ROUND, Infinity);
  }

  /** The helpers begin on a job at once, and the calling thread joins them with `own` after `meanwhile`. */
  share(
    { kernel, name, count, argument, threads }: Job,
    own: (index: number) => void,
    meanwhile?: () => void,
  ): void {
    const { control, ports, holders } = this;
    while (ports.length < threads - 1) this.hire();
    const holding = holders.get(kernel.id) ?? 0;
    if (holding < threads - 1) {
      this.post(ports.slice(holding, threads - 1), kernel);
      holders.set(kernel.id, threads - 1);
    }
    control.set([kernel.id, kernel.names.indexOf(name), count, argument, 0], KERNEL);
    Atomics.store(control, UNFINISHED, count);
    Atomics.store(control, OFFER, (threads << INDEX_BITS) | count);
    this.wake();
    this.isBusy = true;
    try {
      meanwhile?.();
      for (let offer; (offer = Atomics.load(control, OFFER)) & UNCLAIMED;) {
        if (Atomics.compareExchange(control, OFFER, offer, offer - 1) !== offer) continue;
        // No job follows until this thread is done, so only the helpers' indices need to be waited for.
        Atomics.sub(control, UNFINISHED, 1);
        own(count - (offer & UNCLAIMED));
      }
    } finally {
      // After an error, what is still unclaimed is withdrawn.
      Atomics.sub(control, UNFINISHED, Atomics.exchange(control, OFFER, 0) & UNCLAIMED);
      for (let spin = 0, left; (left = Atomics.load(control, UNFINISHED)) > 0; spin++)
        if (spin > SPINS) Atomics.wait(control, UNFINISHED, left);
      this.isBusy = false;
    }
    if (control[FAILED]) throw new Error(`The kernel task "${name}" failed on a worker thread.`);
  }

  release({ id }: SharedKernel): void {
    if (!this.holders.has(id)) return;
    this.post(this.ports.slice(0, this.holders.get(id)), { id });
    this.holders.delete(id);
    this.wake();
  }
}

export const helpers: Helpers = new Helpers();
