import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import { queueExecutor, serveQueue } from "@eprnet/cluster";
import {
  type Executor,
  machineMemory,
  type Plan,
  type Run,
  type RunEvent,
  runPlan,
  stepThreads,
} from "@eprnet/workflow";
import * as Effect from "effect/Effect";
import type * as Layer from "effect/Layer";
import version from "embed:version";
import { catalogueWith } from "./catalogue.ts";

export interface Resources {
  readonly cache: string;
  readonly threads?: number;
  /** In gigabytes. */
  readonly memory?: number;
  readonly queue?: string;
}

export interface Observers {
  readonly listen?: (event: RunEvent) => void;
  readonly notify?: (message: string) => void;
  readonly signal?: AbortSignal;
}

// The build puts the step thread's script beside every chunk of the bundle.
const onThreads = (plugins?: readonly string[]): Layer.Layer<Executor> =>
  stepThreads(new URL("./step-thread.js", import.meta.url), plugins);

/** Runs a plan, and calls `use` while its entries are still safe from collection. */
export function execute<Result>(
  plan: Plan,
  { cache, threads = availableParallelism(), memory, queue }: Resources,
  { listen, notify = () => {}, signal }: Observers,
  use: (run: Run) => Result,
): Promise<Result> {
  const executor =
    queue === undefined ? onThreads(plan.plugins) : queueExecutor({ url: queue, version, notify });
  const running = runPlan(plan, { cache, threads, memory: memory && 1e9 * memory, listen });
  return Effect.runPromise(Effect.scoped(Effect.map(Effect.provide(running, executor), use)), {
    signal,
  }).catch((error: unknown) => {
    signal?.throwIfAborted();
    throw error;
  });
}

export interface WorkerOptions extends Resources {
  readonly queue: string;
  readonly plugin?: readonly string[];
}

/** Does the steps that a queue hands out, until the process ends. */
export async function work(
  { queue, cache, threads, memory, plugin }: WorkerOptions,
  log: (line: string) => void,
): Promise<void> {
  const { files, stages } = await catalogueWith(plugin);
  const serving = serveQueue({
    url: queue,
    version,
    cache: resolve(cache),
    stages,
    threads: threads ?? availableParallelism(),
    memory: memory ? 1e9 * memory : machineMemory(),
    log,
  });
  await Effect.runPromise(Effect.provide(serving, onThreads(files)));
}

/** A name is the user's text, so only its harmless characters reach the path. */
export const defaultFolder = (name: string): string =>
  join("reports", name.replace(/[^\p{L}\p{N}_.-]+/gu, "-").replace(/^[.-]+/, "") || "run");
