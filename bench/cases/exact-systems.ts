import { tuned, unseen, writeSystem } from "../exact-systems.ts";
import { type Benchmark, figure, measure, option, scratchFolder, warningsOf } from "../harness.ts";

export default {
  name: "exact-systems",
  description: "`eprnet landscape` on systems with exact potentials (--only a,b)",
  run() {
    for (const system of [...tuned, ...unseen].filter(
      ({ name }) => option("only")?.split(",").includes(name) ?? true,
    )) {
      const { summary, seconds } = measure([
        "landscape",
        writeSystem(system, scratchFolder()),
        "--method",
        "network",
      ]);
      figure(`${system.name}: rRMSE`, summary.error.rRMSE, `in ${seconds.toFixed(0)} s`, {
        atMost: system.amplitudes ? 0.01 : 0.02,
      });
      figure("  measured error", summary.errorOverNoise?.full ?? NaN, "D", { atMost: 0.05 });
      warningsOf(summary);
    }
  },
} satisfies Benchmark;
