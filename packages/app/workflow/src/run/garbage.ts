import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { isMainThread } from "node:worker_threads";

/** In bytes. */
const WORTH_RELEASING = 4e7;

let collect: (() => void) | undefined;

/**
 * Frees large arrays that a step is done with. V8 would wait for more allocation, which in an idle thread never comes.
 * The main thread's heap may be a host program's, and is left alone.
 */
export function releaseArrays(): void {
  if (isMainThread || process.memoryUsage().arrayBuffers < WORTH_RELEASING) return;
  if (!collect) setFlagsFromString("--expose-gc");
  (collect ??= runInNewContext("gc") as () => void)();
}
