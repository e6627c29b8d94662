import { randomUUID } from "node:crypto";
import {
  asStageError,
  BadInput,
  messageOf,
  type StageError,
  StepFailed,
  type StepTools,
} from "@eprnet/stage";
import { type Entry, type Execute, Executor } from "@eprnet/workflow";
import type { Queue } from "bullmq";
import * as Effect from "effect/Effect";
import * as Layer from "effect/Layer";
import type { Redis } from "ioredis";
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

/** Answers that no run collects are dropped after a day. */
const KEEP = { age: 86_400 };
/** Reviews within the time that Redis may be silent. */
const ROUNDS = 10;

interface Pending {
  readonly order: Order;
  /** Whether Redis has confirmed the job. */
  queued?: boolean;
  readonly progress: StepTools["progress"];
  readonly resume: (result: Effect.Effect<Entry, StageError>) => void;
}

export interface QueueOptions {
  readonly url: string;
  readonly version: string;
  readonly notify: (message: string) => void;
}

/** A run's jobs in the queue. The job's record in Redis is the truth; it is read on a hint, and every few seconds. */
class Orders {
  private readonly queue: Queue<Order, Answer>;
  private readonly listener: Redis;
  private readonly pending = new Map<string, Pending>();
  private readonly watch: NodeJS.Timeout;
  private unanswered = 0;
  private reviewing = false;
  private unstaffed = false;

  constructor(
    private readonly connection: Connection,
    private readonly options: QueueOptions,
  ) {
    const { bull, redis } = connection;
    this.queue = new bull.Queue<Order, Answer>(QUEUE, { connection: redis }).on("error", () => {});
    this.listener = redis.duplicate().on("error", () => {});
    this.listener.on("message", (_channel: string, text: string) => {
      const { id, fraction, note } = JSON.parse(text) as News;
      if (fraction === undefined) this.collect(id).catch(() => {});
      else this.pending.get(id)?.progress(fraction, note);
    });
    this.watch = setInterval(() => void this.review(), patienceMilliseconds() / ROUNDS);
  }

  private send(request: Pending): void {
    const id = randomUUID();
    request.queued = false;
    this.listener
      .subscribe(channelOf(request.order.job.run))
      .then(() =>
        this.queue.add(request.order.job.stage, request.order, {
          jobId: id,
          removeOnComplete: KEEP,
          removeOnFail: KEEP,
        }),
      )
      .then(() => (request.queued = true))
      .catch((error: unknown) => this.giveUp(`refused a job: ${messageOf(error)}`));
    this.pending.set(id, request);
  }

  private async collect(id: string): Promise<void> {
    const queued = this.pending.get(id)?.queued;
    const job = await this.queue.getJob(id);
    const request = this.pending.get(id);
    if (!request || (job ? !job.finishedOn : !queued)) return;
    this.pending.delete(id);
    const answer = job?.returnvalue;
    await job?.remove().catch(() => {});
    // With no record, Redis has restarted and lost its data.
    if (!job || answer?.type === "abandoned") return this.send(request);
    if (answer?.type === "done") return request.resume(Effect.succeed(answer.entry));
    const message =
      answer?.message ?? `Its workers kept dying, perhaps for lack of memory (${job.failedReason}).`;
    request.resume(
      Effect.fail(
        answer?.problems ? new BadInput({ problems: answer.problems }) : new StepFailed({ message }),
      ),
    );
  }

  private async review(): Promise<void> {
    // Counting rounds and not seconds, a process that was suspended does not blame Redis on waking.
    if (++this.unanswered > ROUNDS) return this.giveUp("stopped answering");
    this.connection.redis.ping().then(
      () => (this.unanswered = 0),
      () => {},
    );
    if (this.reviewing) return;
    this.reviewing = true;
    await Promise.allSettled([...this.pending.keys()].map((id) => this.collect(id)));
    const unstaffed = this.pending.size > 0 && !(await this.hasWorker().catch(() => true));
    if (unstaffed && !this.unstaffed)
      this.options.notify(
        `No worker is connected to ${this.connection.address}. Waiting for one; start it with \`eprnet worker\`.`,
      );
    [this.unstaffed, this.reviewing] = [unstaffed, false];
  }

  /** BullMQ lists the workers of every database on the server. */
  private async hasWorker(): Promise<boolean> {
    const own = this.connection.redis.options.db ?? 0;
    return (await this.queue.getWorkers()).some(({ db }) => db === undefined || Number(db) === own);
  }

  /** A defect ends the whole run, where a failure would end only one cell. */
  private giveUp(what: string): void {
    const message = `Redis at ${this.connection.address} ${what}. Finished steps are cached, so run again when it is back.`;
    for (const { resume } of this.pending.values()) resume(Effect.die(new StepFailed({ message })));
    this.pending.clear();
  }

  readonly execute: Execute = ({ cache: _cache, ...job }, _stage, _share, progress) =>
    Effect.callback((resume) =>
      this.send({ order: { version: this.options.version, node: NODE_MAJOR, job }, progress, resume }),
    );

  close(): void {
    clearInterval(this.watch);
    this.pending.clear();
    this.listener.disconnect();
    this.connection.redis.disconnect();
  }
}

/** Hands each job to the workers of a queue. They drop what is left when the layer closes or the process dies. */
export function queueExecutor(options: QueueOptions): Layer.Layer<Executor, StageError> {
  const orders = Effect.acquireRelease(
    Effect.tryPromise({
      try: async () => new Orders(await connect(options.url), options),
      catch: asStageError,
    }),
    (open) => Effect.sync(() => open.close()),
  );
  return Layer.effect(
    Executor,
    Effect.map(orders, ({ execute }) => ({ execute, remote: true })),
  );
}
