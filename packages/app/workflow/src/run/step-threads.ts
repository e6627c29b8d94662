import { parentPort, Worker, workerData } from "node:worker_threads";
import {
  BadInput,
  messageOf,
  type Problem,
  type RegisteredStage,
  type StageError,
  StepFailed,
} from "@eprnet/stage";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import type { Entry } from "../cache/cache.ts";
import { type Execute, executeHere, Executor } from "./executor.ts";
import { releaseArrays } from "./garbage.ts";
import type { Job } from "./job.ts";
import type { Share } from "./thread-budget.ts";

type Reply =
  | { readonly type: "progress"; readonly fraction: number; readonly note?: string }
  | { readonly type: "done"; readonly entry: Entry }
  | { readonly type: "failed"; readonly message: string; readonly problems?: readonly Problem[] };

const PROGRESS_MILLISECONDS = 100;
/** In MB. A step allocates few objects that last, so V8's 48 would only add to the memory. */
const YOUNG_GENERATION = 12;

function executeOn(worker: Worker, idle: Worker[]): Execute {
  return (job, _stage, share, progress) =>
    Effect.callback<Entry, StageError>((resume) => {
      const died = (cause: unknown): void =>
        resume(Effect.fail(new StepFailed({ message: `The step's thread stopped: ${messageOf(cause)}` })));
      const hear = (reply: Reply): void => {
        if (reply.type === "progress") return progress(reply.fraction, reply.note);
        idle.push(worker.off("message", hear).off("error", died).off("exit", died));
        if (reply.type === "done") return resume(Effect.succeed(reply.entry));
        const { problems, message } = reply;
        resume(Effect.fail(problems ? new BadInput({ problems }) : new StepFailed({ message })));
      };
      worker.on("message", hear).on("error", died).on("exit", died).postMessage({ job, share });
      return Effect.sync(() => void worker.terminate());
    });
}

/** Threads for steps. `script` is a module that calls `serveSteps` with the same stages. */
export class StepThreads {
  private readonly idle: Worker[] = [];

  constructor(
    private readonly script: URL,
    private readonly plugins: readonly string[] = [],
  ) {}

  private hire(): Worker {
    const { script, plugins, idle } = this;
    // A thread refuses this option of a script that was given on the command line.
    const execArgv = process.execArgv.some((option) => option.startsWith("--input-type")) ? [] : undefined;
    const worker = new Worker(script, {
      workerData: plugins,
      stdout: true,
      execArgv,
      resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION },
    });
    // Standard output is for results, whatever a plugin prints.
    worker.stdout.on("data", (chunk: Buffer) => process.stderr.write(chunk));
    return worker
      .on("error", () => {})
      .on("exit", () => idle.includes(worker) && idle.splice(idle.indexOf(worker), 1));
  }

  /** Starts some now, since each takes half a second to load. */
  warm(count: number): this {
    while (this.idle.length < count) this.idle.unshift(this.hire());
    return this;
  }

  readonly execute: Execute = (...request) =>
    Effect.suspend(() => executeOn(this.idle.pop() ?? this.hire(), this.idle)(...request));

  async dismiss(): Promise<void> {
    await Promise.all(this.idle.splice(0).map((worker) => worker.terminate()));
  }
}

/** Runs each step on a thread of its own, so that steps truly overlap, and can be stopped at any moment. */
export const stepThreads = (threads: StepThreads): Layer.Layer<Executor> =>
  Layer.effect(
    Executor,
    Effect.acquireRelease(Effect.succeed(threads), () => Effect.promise(() => threads.dismiss())),
  );

/** The body of a step thread. */
export async function serveSteps(
  load: (plugins: readonly string[]) => Promise<readonly RegisteredStage[]>,
): Promise<void> {
  const stages = await load(workerData as string[]);
  const send = (reply: Reply): void => parentPort!.postMessage(reply);
  parentPort!.on("message", ({ job, share }: { job: Job; share: Share }) => {
    let lastSent = 0;
    const progress = (fraction: number, note?: string): void => {
      if (performance.now() - lastSent < PROGRESS_MILLISECONDS) return;
      lastSent = performance.now();
      send({ type: "progress", fraction, note });
    };
    const { stage, codeHash } = stages.find((registered) => registered.stage.name === job.stage) ?? {};
    // Otherwise the new code's result would be stored under the old code's key.
    if (!stage || codeHash !== job.codeHash)
      return send({ type: "failed", message: `The code of ${job.stage} changed during the run. Run again.` });
    Effect.runFork(
      Effect.match(executeHere(job, stage, share, progress), {
        onSuccess(entry) {
          send({ type: "done", entry });
          setImmediate(releaseArrays);
        },
        onFailure: (error) =>
          send({
            type: "failed",
            message: error.message,
            problems: error instanceof BadInput ? error.problems : undefined,
          }),
      }),
    );
  });
}
