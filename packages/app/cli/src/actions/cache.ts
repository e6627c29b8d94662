import { type CacheItem, collectGarbage, describeBytes, listCache } from "@eprnet/workflow";
import { print } from "../output.ts";

export interface CacheFlags {
  readonly cache: string;
  readonly json?: boolean;
}

export interface GarbageFlags extends CacheFlags {
  readonly olderThan: number;
  readonly dryRun?: boolean;
}

function printItems(items: readonly CacheItem[], { cache, json }: CacheFlags, verb: string): void {
  if (json) return print(JSON.stringify({ items }, null, 2));
  const width = items.reduce((widest, { stage }) => Math.max(widest, stage.length), 0);
  for (const { stage, key, type, bytes, lastUsed, inUse, parameters } of items) {
    const time = `${lastUsed.toISOString().slice(0, 16)}Z`;
    const content = type === "entry" ? (JSON.stringify(parameters) ?? "damaged") : type;
    print(
      `${stage.padEnd(width)}  ${key.slice(0, 12)}  ${describeBytes(bytes).padStart(7)}  ${time}  ${inUse ? "in use  " : ""}${content}`,
    );
  }
  const total = describeBytes(items.reduce((sum, { bytes }) => sum + bytes, 0));
  print(`${verb} ${items.length} item${items.length === 1 ? "" : "s"} of ${total} in ${cache}.`);
}

export const list = (flags: CacheFlags): void => printItems(listCache(flags.cache), flags, "Found");

export function collect(flags: GarbageFlags): void {
  const { cache, olderThan, dryRun = false } = flags;
  printItems(collectGarbage(cache, olderThan, dryRun), flags, dryRun ? "Would remove" : "Removed");
}
