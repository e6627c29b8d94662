import { execFileSync, spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { geneNetwork } from "../gene-network.ts";
import { type Benchmark, figure, measure, option, runParts, scratchFolder, warningsOf } from "../harness.ts";

/** Version 0.1.0. */
const RELEASED = "f45aa4a";

let built: string | undefined;

/** The folder that `--released` names, or else a new build of the released commit. */
function releasedCheckout(): string {
  built ??= option("released");
  if (built !== undefined) return built;
  built = scratchFolder();
  execFileSync("git", ["clone", "--quiet", "--no-checkout", ".", built]);
  execFileSync("git", ["checkout", "--quiet", RELEASED], { cwd: built });
  execFileSync("npm", ["ci"], { cwd: built, stdio: "ignore" });
  return built;
}

/** Runs a command in the released version and then in this one. Returns the seconds of the latter. */
function besideReleased(command: readonly string[], speedUp?: number, megabytes?: number): number {
  const before = measure(command, undefined, { checkout: releasedCheckout() });
  const now = measure(command);
  figure("released", before.seconds, `s, ${before.megabytes.toFixed(0)} MB`);
  figure("now", now.seconds, "s");
  if (now.firstLook) figure("first look", now.firstLook, "s", { atMost: 10 });
  figure("times faster", before.seconds / now.seconds, "", speedUp ? { atLeast: speedUp } : undefined);
  figure("peak memory", now.megabytes, "MB", megabytes ? { atMost: megabytes } : undefined);
  for (const [version, { summary }] of Object.entries({ released: before, now })) {
    const { rRMSE } = summary.error ?? summary.reduced?.error ?? {};
    if (rRMSE !== undefined) figure(`rRMSE, ${version}`, rRMSE);
  }
  warningsOf(now.summary);
  return now.seconds;
}

/** The seconds of a command while a copy of it runs on the other core. Two virtual cores may share one real one. */
function besideItself(command: readonly string[]): number {
  const folders = ["--cache", scratchFolder(), "--out", scratchFolder()];
  const copy = spawn(process.execPath, ["dist/eprnet.js", ...command, ...folders], { stdio: "ignore" });
  try {
    return measure(command).seconds;
  } finally {
    copy.kill("SIGKILL");
  }
}

function workflow(name: string, speedUp: number, megabytes: number): void {
  const command = ["run", `workflows/${name}.yaml`];
  const seconds = besideReleased(command, speedUp, megabytes);
  const oneThread = [...command, "--threads", "1"];
  const alone = measure(oneThread).seconds;
  figure(`two threads over one, which takes ${alone.toFixed(0)} s`, alone / seconds, "", { atLeast: 1.7 });
  figure("  two separate runs gain", (2 * alone) / besideItself(oneThread));
}

function genes(): void {
  const [few, many] = [50, 500].map((size) => {
    const file = join(scratchFolder(), `genes-${size}.topo`);
    writeFileSync(file, geneNetwork(size));
    const { seconds, megabytes, summary } = measure(["landscape", file, "--reduced-only", "--noise", "0.02"]);
    figure(`${size} genes`, seconds, "s", { atMost: 300 });
    figure("  peak memory", megabytes, "MB", { atMost: 2000 });
    figure("  measured error", summary.errorOverNoise!.reduced!, "D", { atMost: 0.2 });
    warningsOf(summary);
    return seconds;
  });
  figure("500 over 50", many / few, "", { atMost: 15 });
}

const parts: Readonly<Record<string, () => unknown>> = {
  ...Object.fromEntries(
    ["double-well", "limit-cycle", "multistable"].map((name) => [
      name,
      () => besideReleased(["landscape", name], 2),
    ]),
  ),
  "gaussian-mixture": () => workflow("gaussian-mixture", 2, 500),
  "stem-cell": () => workflow("stem-cell", 1.5, 800),
  genes,
  files() {
    for (const file of option("files")?.split(",") ?? []) {
      console.log(`    ${basename(file)}`);
      besideReleased(["landscape", resolve(file)]);
    }
  },
};

export default {
  name: "waiting",
  description:
    "whole commands beside the released version, on two cores (--only a,b, --files a.xml,b.xml, --released BUILT_CHECKOUT)",
  onRequest: true,
  run: () => runParts(parts),
} satisfies Benchmark;
