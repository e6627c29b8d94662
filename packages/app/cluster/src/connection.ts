import { setTimeout } from "node:timers/promises";
import { badInput, messageOf, StepFailed } from "@eprnet/stage";
import type * as Bull from "bullmq";
import type { Redis } from "ioredis";

const CONNECT_MILLISECONDS = 5000;

export interface Connection {
  readonly bull: typeof Bull;
  readonly redis: Redis;
  /** The server without the user and the password; the only form that is ever printed. */
  readonly address: string;
}

function isDecodable(text: string): boolean {
  try {
    return decodeURIComponent(text) !== undefined;
  } catch {
    return false;
  }
}

function parseAddress(url: string): URL {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An unescaped / ? or # in a password would put a part of it where the host belongs.
  const plain =
    parsed?.hostname && /^(\/\d*)?$/.test(parsed.pathname) && !`${parsed.search}${parsed.hash}`.includes("@");
  if (plain && /^rediss?:$/.test(parsed.protocol) && [parsed.username, parsed.password].every(isDecodable))
    return parsed;
  const message =
    "Write it as redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE], or rediss:// for TLS. Percent-encode any of / ? # % in the password, so % becomes %25.";
  throw badInput(message, { file: "--queue" });
}

/** Connects, or fails within seconds. Once connected, the client reconnects for as long as it takes. */
export async function connect(url: string): Promise<Connection> {
  const { protocol, host, pathname, href } = parseAddress(url);
  const address = `${protocol}//${host}${pathname}`;
  const [bull, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]).catch(() => {
    throw badInput(
      "A queue needs two more packages. Run `npm install bullmq ioredis` where eprnet is installed.",
    );
  });
  let reached = false;
  // ioredis would find TLS only in a scheme that is written just so.
  const redis = new Redis(href, {
    ...(protocol === "rediss:" && { tls: {} }),
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => (reached ? 500 : null),
  });
  let cause: unknown;
  redis.on("error", (error) => (cause ??= error));
  const silence = setTimeout(CONNECT_MILLISECONDS, undefined, { ref: false }).then(() => {
    throw new Error("it did not answer");
  });
  try {
    await Promise.race([redis.connect().then(() => redis.ping()), silence]);
    if (cause) throw cause;
  } catch (error) {
    if (redis.status !== "end") redis.disconnect();
    const reason = messageOf(cause ?? error) || (cause as NodeJS.ErrnoException).code;
    throw new StepFailed({
      message: `Cannot use Redis at ${address}: ${reason?.replace(/\.$/, "")}. Check that it runs, and the address and password.`,
    });
  }
  reached = true;
  return { bull, redis, address };
}
