import { readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { countLimitSets } from "@eprnet/attractors";
import { loadModel } from "@eprnet/dynamics-registry";
import { deviation } from "@eprnet/kernels";
import { compilePotential, exactPotential } from "@eprnet/potentials";
import { readPointFile } from "@eprnet/tables";
import { stringify } from "yaml";
import { namesOf, tuned, unseen, writeHardSystem } from "../hard/systems.ts";
import { exactSamples } from "../hard/truth.ts";
import {
  type Benchmark,
  figure,
  type LandscapeSummary,
  measure,
  type Measured,
  option,
  scratchFolder,
  seeds,
  warningsOf,
} from "../harness.ts";
import { evaluateSaved } from "../saved.ts";

type Summary = LandscapeSummary & {
  readonly variables: readonly string[];
  readonly noise: number;
  readonly errorOverNoise: { readonly full: number };
  readonly trust: { readonly checks: ReadonlyArray<{ readonly passed: boolean }> };
};

/** Takes a finished run to its true error, in D. */
type Truth = (run: Measured<Summary>) => number;

/** Iterations of the runs that are cut short on purpose. */
const CUT_SHORT = [12, 40];

/** Systems on which the equations alone reach 0.02 D. */
const EASY = ["switches-2-deep", "switches-3", "cycle-3"];

const PUBLISHED = { brusselator: "sbml/brusselator-model.xml", tyson: "sbml/BIOMD0000000006.xml" };

const MAIER_STEIN = {
  variables: {
    x: { range: [-1.8, 1.8], drift: "x - x^3 - 3*x*y^2" },
    y: { range: [-1.3, 1.3], drift: "-(1 + x^2)*y" },
  },
  noise: 0.0125,
};

/** The steps of `landscape` that lead to the full potential and its score. */
function workflowFor(
  model: string,
  seed: number,
  weighs: boolean,
  dimension: number,
  iterations?: number,
): string {
  const base = { model: "model", samples: "samples" };
  const weighted = weighs ? { weighted: "weighted" } : {};
  const snapshots = dimension > 2 ? Math.min(400, Math.floor(1e7 / dimension / 2048)) : 40;
  const steps = {
    model: { stage: "dynamics-registry", with: { model } },
    samples: { stage: "sampler", in: { model: "model" }, with: { count: 2048, snapshots, seed } },
    ...(weighs && { weighted: { stage: "weighted-ensemble", in: base, with: { tolerance: 0.005, seed } } }),
    enhanced: { stage: "enhancer", in: base, with: { count: dimension <= 3 ? 10_000 : 30_000, seed } },
    potential: {
      stage: "potential-trainer",
      in: { ...base, ...weighted, enhanced: "enhanced" },
      with: { iterations, seed },
    },
    score: {
      stage: "evaluator",
      in: { model: "model", samples: weighs ? "weighted" : "samples", ...weighted, potential: "potential" },
      with: { seed },
    },
    report: { stage: "reporter", in: { model: "model", potential: "potential", score: "score" } },
  };
  const file = join(scratchFolder(), "workflow.yaml");
  writeFileSync(file, stringify({ name: "trainer", steps }));
  return file;
}

function judge(
  name: string,
  target: number,
  runOf: (seed: number, iterations?: number) => Measured<Summary>,
  truth: Truth,
): void {
  console.log(`  ${name}`);
  const chosen = seeds.slice(0, option("seeds") ? undefined : 3);
  for (const [seed, iterations] of [...chosen.map((each) => [each]), ...CUT_SHORT.map((few) => [0, few])]) {
    const run = runOf(seed, iterations);
    const [error, measured] = [truth(run), run.summary.errorOverNoise.full];
    const seconds = run.summary.steps.find(({ id }) => id === "potential")!.seconds.toFixed(0);
    const label = iterations ? `${iterations} iterations` : `seed ${seed}, trained in ${seconds} s`;
    figure(`${label}: true error`, error, "D", iterations ? undefined : { atMost: target });
    const near = Math.abs(measured - error) <= 0.05;
    figure(
      "  measured",
      measured,
      "D",
      near ? undefined : measured > error ? { atMost: 2 * error } : { atLeast: error / 2 },
    );
    if (error > 0.3)
      figure("  tests failed", run.summary.trust.checks.filter(({ passed }) => !passed).length, "", {
        atLeast: 1,
      });
    if (!iterations) warningsOf(run.summary);
  }
}

const gapFrom = ({ out, summary }: Measured<Summary>, points: Float64Array, exact: Float64Array): number =>
  deviation(
    evaluateSaved(out, summary.variables, points)
      .value.map((height, row) => (height - exact[row]) / summary.noise)
      .filter(Number.isFinite),
  );

export default {
  name: "trainer",
  description:
    "the full potential's true and measured errors on hard systems (--only a,b, --inputs DIR, --threads N)",
  onRequest: true,
  run() {
    const wanted = (name: string): boolean => option("only")?.split(",").includes(name) ?? true;
    const cache = scratchFolder();
    const run = (...command: string[]): Measured<Summary> =>
      measure<Summary>([...command, ...(option("threads") ? ["--threads", option("threads")!] : [])], cache);
    for (const system of [...tuned, ...unseen].filter(({ name }) => wanted(name))) {
      const file = writeHardSystem(system, scratchFolder());
      const points = exactSamples(system, 20_000);
      const exact = compilePotential(exactPotential(loadModel({ model: file }))!)(points).value;
      const weighs = countLimitSets(loadModel({ model: file })) > 1;
      judge(
        system.name,
        EASY.includes(system.name) ? 0.02 : 0.1,
        (seed, iterations) => run("run", workflowFor(file, seed, weighs, namesOf(system).length, iterations)),
        (done) => gapFrom(done, points, exact),
      );
    }
    const maierStein = join(scratchFolder(), "maier-stein.yaml");
    writeFileSync(maierStein, stringify(MAIER_STEIN));
    const published = Object.entries(option("inputs") ? PUBLISHED : {}).map(([name, path]) => [
      name,
      resolve(option("inputs")!, path),
    ]);
    for (const [name, file] of [["maier-stein", maierStein], ...published].filter(([each]) => wanted(each))) {
      const grid = run("landscape", file, "--method", "grid");
      judge(
        name,
        file === maierStein ? 0.1 : 0.15,
        (seed, iterations) => run("run", workflowFor(file, seed, file === maierStein, 2, iterations)),
        (done) => {
          const points = readPointFile(readFileSync(join(done.out, "potential/samples.parquet"))).points(
            done.summary.variables,
          );
          return gapFrom(done, points, evaluateSaved(grid.out, done.summary.variables, points).value);
        },
      );
    }
  },
} satisfies Benchmark;
