import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { trajectory } from "@eprnet/dynamics-registry";
import { BadInput, messageOf } from "@eprnet/stage";
import { type Benchmark, figure, option, scratchFolder } from "../harness.ts";

/** Short, since many of the examples are chaotic. XPPAUT prints single precision, and steps over switches. */
const [TIME, TOLERANCE] = [0.25, 2e-3];
/** XPPAUT's fixed step is only of first order at a jump, so a file that differs is solved again with more. */
const [STEPS, MORE_STEPS] = [2500, 250_000];
const ROWS = 100;

/** Without its noise and its choices of output, and with settings that override the file's own. */
function forXppaut(text: string, steps: number): string {
  const settings = `@ total=${TIME},dt=${TIME / steps},nout=${steps / ROWS},meth=rk4,trans=0,bound=1e30,maxstor=100000,poimap=off,range=0,stoch=0,output=output.dat`;
  const [body] = text
    .replace(/^(set|only) (.*\\\s*\n)*.*/gim, "")
    .replace(/^w\w* +(?=[a-z])/gim, "par ")
    .split(/^d(?:one)?\s*$/im);
  return `${body}\n${settings}\ndone\n`;
}

/** The largest difference in a variable at the end, relative to its size; nothing if XPPAUT gives no result. */
function differenceIn(file: string, folder: string, steps: number): number | undefined {
  const [copy, output] = [join(folder, "model.ode"), join(folder, "output.dat")];
  const ours = trajectory({ choice: { model: file, noise: 0 }, times: Float64Array.of(0, TIME) }).columns;
  writeFileSync(copy, forXppaut(readFileSync(file, "latin1"), steps), "latin1");
  rmSync(output, { force: true });
  spawnSync("xppaut", [copy, "-silent"], { cwd: folder, timeout: 60_000 });
  const rows = existsSync(output) ? readFileSync(output, "utf8").trim().split("\n") : [];
  if (rows.length <= ROWS) return undefined;
  const [, ...theirs] = rows.at(-1)!.trim().split(/\s+/).map(Number);
  return Math.max(
    ...ours.map(
      ([, [start, end]], at) =>
        Math.abs(Number(end) - theirs[at]) / Math.max(Math.abs(Number(start)), Math.abs(theirs[at]), 1e-3),
    ),
  );
}

export default {
  name: "xppaut",
  description:
    "solves the .ode files of --inputs DIR, by default the examples of Debian's xppaut, here and in xppaut",
  onRequest: true,
  run() {
    const [inputs, folder] = [option("inputs") ?? "/usr/share/doc/xppaut/examples/ode", scratchFolder()];
    const counts = { agree: 0, refused: 0, "not solved by xppaut": 0, differ: 0 };
    for (const name of readdirSync(inputs).filter((file) => file.endsWith(".ode"))) {
      try {
        const rough = differenceIn(join(inputs, name), folder, STEPS);
        const difference =
          rough !== undefined && rough > TOLERANCE
            ? differenceIn(join(inputs, name), folder, MORE_STEPS)
            : rough;
        const fate =
          difference === undefined ? "not solved by xppaut" : difference <= TOLERANCE ? "agree" : "differ";
        counts[fate]++;
        if (fate !== "agree") console.log(`  ${name}: ${fate} ${difference ?? ""}`);
      } catch (error) {
        counts[error instanceof BadInput ? "refused" : "differ"]++;
        console.log(
          `  ${error instanceof BadInput ? "" : `${name} FAILED: `}${messageOf(error).replace(`${inputs}/`, "")}`,
        );
      }
    }
    for (const [fate, count] of Object.entries(counts))
      figure(fate, count, "files", fate === "differ" ? { atMost: 0 } : undefined);
  },
} satisfies Benchmark;
