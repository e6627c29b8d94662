import { randomUUID } from "node:crypto";
import type { Threads } from "@eprnet/kernels";
import {
  type AnyStage,
  asStageError,
  type Cell,
  type Estimate,
  serialise,
  sortedRemarks,
  type StageError,
  StepContext,
  StepFailed,
  type StepRecord,
  type StepTools,
  unpack,
  type Warning,
} from "@eprnet/stage";
import * as Effect from "effect/Effect";
import { type Address, Cache, type Entry } from "../cache/cache.ts";
import { checkpointFor } from "../cache/checkpoint.ts";
import { sha256 } from "../cache/storage.ts";
import { PLUGIN_CHANGED } from "../plugins/watched.ts";
import { releaseArrays } from "./garbage.ts";

/** An output in the cache. */
export interface Stored {
  readonly entry: Entry;
  readonly port: string;
}

export type JobInput = Stored | { readonly cells: ReadonlyArray<Cell<Stored>> };

/** One step's work as plain data, which any thread or machine that sees the cache can do. */
export interface Job extends Address {
  readonly codeHash: string;
  readonly cache: string;
  /** The id of the run's lease on the cache. */
  readonly run: string;
  readonly forced: boolean;
  readonly estimate?: Estimate;
  readonly parameters: unknown;
  readonly prepared: unknown;
  readonly inputs: Readonly<Record<string, JobInput>>;
  readonly upstream: readonly StepRecord[];
}

export const attempt = <Result>(work: () => Result): Effect.Effect<Result, StageError> =>
  Effect.try({ try: work, catch: asStageError });

function readInputs(job: Job, stage: AnyStage, cache: Cache): Record<string, unknown> {
  const ports = Object.entries(job.inputs).map(([name, given]) => {
    const open = ({ entry, port }: Stored): (() => unknown) =>
      unpack(stage.inputs[name].kind, cache.read(entry, port));
    if ("cells" in given)
      return [
        name,
        given.cells.map((cell) => ({ ...cell, value: cell.value && open(cell.value)() })),
      ] as const;
    // A file and its columns are each as large as the value that is made of them.
    const decode = open(given);
    releaseArrays();
    return [name, decode()] as const;
  });
  releaseArrays();
  return Object.fromEntries(ports);
}

/** Reads a job's inputs, runs its stage and commits the outputs. A failure commits nothing. */
export function runJob(
  job: Job,
  stage: AnyStage,
  threads: Threads,
  progress: StepTools["progress"],
): Effect.Effect<Entry, StageError> {
  return Effect.gen(function* () {
    const cache = new Cache(job.cache);
    const { parameters, prepared, upstream } = job;
    const warnings: Warning[] = [];
    const checkpoint = checkpointFor(cache.checkpointFile(job));
    if (job.forced) checkpoint.discard();
    const tools: StepTools = {
      threads,
      checkpoint,
      progress,
      upstream,
      warn: (warning) => void warnings.push(warning),
    };
    // The plan has checked the parameters and the ports against this stage.
    const values = yield* attempt(() => readInputs(job, stage, cache)).pipe(
      Effect.flatMap((inputs) => stage.run({ parameters, prepared, inputs } as never)),
      Effect.provideService(StepContext, tools),
    );
    return yield* attempt(() => {
      releaseArrays();
      const outputs = Object.entries(stage.outputs).map(([port, kind]) => {
        if (values[port] === undefined)
          throw new StepFailed({ message: `The stage ${stage.name} gave no "${port}".` });
        return [
          port,
          { kind: kind.name, files: serialise(kind, values[port], { stage: stage.name, parameters }) },
        ] as const;
      });
      const seconds = checkpoint.seconds();
      // Later steps read the result from the cache, so one that must not be found again gets a key of its own.
      const key = warnings.some(({ code }) => code === PLUGIN_CHANGED) ? sha256(randomUUID()) : job.key;
      const entry = cache.commit(
        { stage: stage.name, key, parameters, ...sortedRemarks(warnings), seconds },
        new Map(outputs),
        job.forced,
      );
      checkpoint.discard();
      return entry;
    });
  }).pipe(Effect.catchDefect((defect) => Effect.fail(asStageError(defect))));
}
