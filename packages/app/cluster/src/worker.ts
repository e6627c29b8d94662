import { hostname } from "node:os";
import { asStageError, BadInput, messageOf, type RegisteredStage, type StageError } from "@eprnet/stage";
import { Cache, type Execute, Executor, seesRun, shortage, ThreadBudget } from "@eprnet/workflow";
import * as Effect from "effect/Effect";
import { connect, type Connection } from "./connection.ts";
import {
  type Answer,
  channelOf,
  type News,
  NODE_MAJOR,
  type Order,
  patienceMilliseconds,
  QUEUE,
} from "./protocol.ts";

/** A step whose workers die more often than this is probably what kills them. */
const RETRIES = 3;

/** A run whose connection was dropped listens again within a second, so it is gone only after this many looks in a row. */
const [ABSENCES, LOOK_MILLISECONDS] = [5, 500];

export interface WorkerOptions {
  readonly url: string;
  readonly version: string;
  readonly cache: string;
  readonly stages: readonly RegisteredStage[];
  readonly threads: number;
  readonly memory: number;
  readonly log: (line: string) => void;
}

function refusal({ version, node, job }: Order, options: WorkerOptions): string | undefined {
  if (version !== options.version)
    return `It runs eprnet ${options.version}, and the run ${version}. Use one version everywhere.`;
  if (node !== undefined && node !== NODE_MAJOR)
    return `It runs Node ${NODE_MAJOR}, and the run Node ${node}, whose last digits may differ. Use one major version everywhere.`;
  const own = options.stages.find(({ stage }) => stage.name === job.stage);
  if (!own) return `It has no stage ${job.stage}. Start it with --plugin for each plugin of the workflow.`;
  if (own.codeHash !== job.codeHash)
    return `Its code of ${job.stage} differs from the run's. Restart it with the same build and plugins.`;
  if (!seesRun(new Cache(options.cache), job.run))
    return `Its cache ${options.cache} is not the run's. Give both the same shared folder with --cache.`;
  return shortage(job.estimate ?? {}, options.memory);
}

function start(
  { bull, redis, address }: Connection,
  execute: Execute,
  options: WorkerOptions,
): () => Promise<void> {
  const { cache, threads, memory, log } = options;
  const budget = new ThreadBudget(threads, memory);
  const tell = (run: string, news: News): void =>
    void redis.publish(channelOf(run), JSON.stringify(news)).catch(() => {});
  const isGone = async (run: string): Promise<boolean> =>
    Number((await redis.pubsub("NUMSUB", channelOf(run)))[1]) === 0;

  async function answer(id: string, order: Order): Promise<Answer> {
    const refused = (reason: string): Answer => ({
      type: "failed",
      message: `The worker on ${hostname()} refused it. ${reason}`,
    });
    // The rest of an order is read only if this version wrote it.
    if (order.version === options.version && (await isGone(order.job.run))) return { type: "abandoned" };
    const reason = refusal(order, options);
    if (reason) return refused(reason);
    const job = { ...order.job, cache };
    const { stage } = options.stages.find((each) => each.stage.name === job.stage)!;
    const work = budget.use(stage.threads === "many", job.estimate ?? {}, (share) => {
      log(`${job.stage} ${job.key.slice(0, 12)} started`);
      return execute(job, stage, share, (fraction, note) => tell(job.run, { id, fraction, note }));
    });
    const outcome = Effect.match(work, {
      onSuccess: (entry): Answer => ({ type: "done", entry }),
      onFailure: (error): Answer => ({
        type: "failed",
        message: error.message,
        problems: error instanceof BadInput ? error.problems : undefined,
      }),
    });
    const abandonment = Effect.gen(function* () {
      for (let absences = 0; absences < ABSENCES;) {
        yield* Effect.sleep(LOOK_MILLISECONDS);
        absences = (yield* Effect.promise(() => isGone(job.run).catch(() => false))) ? absences + 1 : 0;
      }
      return { type: "abandoned" } satisfies Answer;
    });
    return Effect.runPromise(Effect.raceFirst(outcome, abandonment));
  }

  const patience = patienceMilliseconds();
  const worker = new bull.Worker<Order, Answer>(
    QUEUE,
    ({ id, data }) =>
      answer(id!, data).catch((error: unknown): Answer => ({ type: "failed", message: messageOf(error) })),
    {
      connection: redis,
      concurrency: threads,
      lockDuration: patience,
      stalledInterval: Math.ceil(patience / 4),
      maxStalledCount: RETRIES,
    },
  );
  worker.on("completed", ({ id, name, data: { job } }, result) => {
    log(
      `${name} ${job?.key?.slice(0, 12)} ${result.type}${result.type === "failed" ? `: ${result.message}` : ""}`,
    );
    tell(job?.run, { id: id! });
  });
  let lastError = "";
  worker.on("error", ({ message }) => {
    if (message !== lastError) log(`Redis at ${address}: ${message}. Trying again.`);
    lastError = message;
  });
  log(`Taking steps from ${address} on ${threads} thread${threads > 1 ? "s" : ""}, with the cache ${cache}.`);
  return () => worker.close(true).finally(() => redis.disconnect());
}

/** Does the jobs of a queue until it is interrupted. */
export function serveQueue(options: WorkerOptions): Effect.Effect<never, StageError, Executor> {
  return Executor.use(({ execute }) =>
    Effect.acquireUseRelease(
      Effect.tryPromise({
        try: async () => start(await connect(options.url), execute, options),
        catch: asStageError,
      }),
      () => Effect.never,
      (stop) => Effect.promise(stop),
    ),
  );
}
