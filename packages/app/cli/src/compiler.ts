import { setFlagsFromString } from "node:v8";

/**
 * Node 20 has only one optimising compiler, and in a run of seconds it takes a quarter of the processor, mostly for
 * code that is soon done. These settings halve that. They hold for the whole process, so the library leaves them alone.
 */
export function spareTheCompiler(): void {
  if (!process.versions.v8.startsWith("11.")) return;
  setFlagsFromString("--interrupt-budget=400000 --max-inlined-bytecode-size-cumulative=120 --no-turbo-loop-peeling");
}
