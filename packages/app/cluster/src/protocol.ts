import type { Problem } from "@eprnet/stage";
import type { Entry, Job } from "@eprnet/workflow";

export const QUEUE = "eprnet";

export const NODE_MAJOR = Number.parseInt(process.versions.node);

/** A job in the queue. It is data only, and names no path: a worker has its own cache folder and plugins. */
export interface Order {
  readonly version: string;
  readonly node?: number;
  readonly job: Omit<Job, "cache">;
}

export type Answer =
  | { readonly type: "done"; readonly entry: Entry }
  | { readonly type: "failed"; readonly message: string; readonly problems?: readonly Problem[] }
  /** The run seemed to be gone. If it is not, it orders the job again. */
  | { readonly type: "abandoned" };

/** Progress, or with no fraction a hint that the answer is stored. News may be lost, so nothing rests on it. */
export interface News {
  readonly id: string;
  readonly fraction?: number;
  readonly note?: string;
}

/** A run listens here for as long as it lives, so a channel with no listener means that its jobs can be dropped. */
export const channelOf = (run: string): string => `${QUEUE}:run:${run}`;

/** How long a worker or Redis may be silent before it is taken for dead. */
export function patienceMilliseconds(): number {
  const seconds = Number(process.env.EPRNET_QUEUE_TIMEOUT_SECONDS);
  return Math.round(1000 * (seconds > 0 ? seconds : 30));
}
