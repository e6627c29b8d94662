import { spawnSync } from "node:child_process";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "@eprnet/stage";
import {
  type Benchmark,
  figure,
  type LandscapeSummary,
  measure,
  option,
  verdict,
  warningsOf,
} from "../harness.ts";

interface Judged extends LandscapeSummary {
  readonly trust: {
    readonly checks: ReadonlyArray<
      Readonly<{ code: string; value: number; limit: number; landscape?: string }>
    >;
  };
}

const MODEL_FILE = /\.(xml|sbml|ode|topo|tpo|sif|ya?ml)$/i;

/** Model files in the folder's subfolders, and no deeper: the SBML Test Suite keeps its cases one level down. */
function modelFiles(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .flatMap(({ name }) => readdirSync(join(folder, name)).map((file) => join(name, file)))
    .filter((file) => MODEL_FILE.test(file))
    .sort();
}

export default {
  name: "imports",
  description:
    "a landscape of each model file in the subfolders of --inputs DIR; --match TEXT picks some, --keep DIR saves the reports",
  onRequest: true,
  run() {
    const folder = option("inputs");
    if (folder === undefined) throw new Error("Name the folder of model files with --inputs DIR.");
    const keep = option("keep");
    for (const file of modelFiles(folder).filter((name) => name.includes(option("match") ?? ""))) {
      try {
        const { seconds, summary, out } = measure<Judged>(["landscape", join(folder, file)]);
        figure(file, seconds, "s", { atMost: 180 });
        for (const { code, value, limit, landscape } of summary.trust.checks) {
          if (code !== "density") continue;
          figure(`  measured error${landscape === "reduced" ? ", reduced" : ""}`, value, "D", {
            atMost: limit,
          });
        }
        warningsOf(summary);
        if (keep !== undefined) cpSync(out, join(keep, file), { recursive: true });
      } catch (error) {
        // Only exit code 2 is a refusal, and `validate` gives it for the same files as `landscape`.
        const { status, stderr } = spawnSync(
          process.execPath,
          ["dist/eprnet.js", "validate", join(folder, file)],
          { encoding: "utf8" },
        );
        if (status !== 2) verdict.missed++;
        const reason = (status === 2 ? stderr : messageOf(error))
          .split("\n")
          .filter((line) => line.startsWith("error:"));
        console.log(
          `  ${file.padEnd(56)} ${status === 2 ? "refused" : "FAILED"}\n    ${reason.join("\n    ")}`,
        );
      }
    }
  },
} satisfies Benchmark;
