import { compileDrift, equationsOf, simulate } from "@eprnet/dynamics";
import { loadModel } from "@eprnet/dynamics-registry";
import { distance, fixedThreads, mean, Random, repeatedTo, rowsOf } from "@eprnet/kernels";
import { solveOde } from "@eprnet/ode";
import type { Attractor, Findings } from "@eprnet/stage/kinds/analysis";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { reducedError } from "../hard/reduced-error.ts";
import { type HardSystem, tuned, unseen, writeHardSystem } from "../hard/systems.ts";
import { exactEntropyProduction, exactProbability } from "../hard/truth.ts";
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

type Summary = LandscapeSummary & Findings & { readonly reduced: { readonly variables: readonly string[] } };

/** Mean switching times of Maier and Stein's system at each β and D, from a grid solution of the backward equation. */
const NOISES = [0.05, 0.025, 0.0125];
const TIMES = new Map([
  [1, [541.2, 7.408e4, 1.574e9]],
  [3, [281.3, 3.338e4, 6.517e8]],
  [10, [45, 1061, 9.7e5]],
]);

/** Whether each stated 95% interval held the truth. */
const covers: number[] = [];
/** How far outside it the truth lay, in its widths. */
const misses: number[] = [];
function countCover(interval: readonly [number, number] | undefined, truth: number): void {
  if (!interval) return;
  covers.push(Number(interval[0] <= truth && truth <= interval[1]));
  misses.push(Math.max(0, interval[0] - truth, truth - interval[1]) / (interval[1] - interval[0]) || 0);
}

const landscapes = (...command: readonly string[]): Array<Measured<Summary>> =>
  seeds
    .slice(0, option("seeds") ? undefined : 3)
    .map((seed) => measure<Summary>(["landscape", ...command, "--seed", String(seed)]));
const percentOff = (found: number, truth: number): number => 100 * Math.abs(found / truth - 1);

function describeCost(runs: ReadonlyArray<Measured<Summary>>): void {
  const sampling = runs.map(({ summary }) => summary.steps.find(({ id }) => id === "samples")?.seconds ?? 0);
  figure("steady state, slowest", Math.max(...sampling), "s");
  figure("whole command, slowest", Math.max(...runs.map((run) => run.seconds)), "s");
  figure("its peak memory", Math.max(...runs.map(({ megabytes }) => megabytes)), "MB");
  console.log(`    probabilities from: ${runs.map(({ summary }) => summary.probabilitySource).join(", ")}`);
  for (const { summary } of runs) warningsOf(summary);
}

function hardSystem(system: HardSystem): void {
  const runs = landscapes(writeHardSystem(system, scratchFolder()));
  const wells = runs.flatMap(({ summary }) => summary.attractors);
  const gaps = wells.map(({ probability, probabilityInterval, position }) => {
    const truth = exactProbability(system, position);
    countCover(probabilityInterval, truth);
    return percentOff(probability ?? NaN, truth);
  });
  figure("worst probability", Math.max(...gaps), "%", { atMost: 5 });

  const rate = exactEntropyProduction(system);
  const rates = runs.map(({ summary }) => summary.entropyProduction);
  for (const { value, standardError } of rates)
    countCover([value - 1.96 * standardError, value + 1.96 * standardError], rate);
  if (rate > 0)
    figure(
      "worst entropy production rate",
      Math.max(...rates.map(({ value }) => percentOff(value, rate))),
      "%",
      { atMost: 2 },
    );
  else
    figure(
      "worst entropy production rate, truly 0",
      Math.max(...rates.map(({ value, standardError }) => value / standardError)),
      "errors",
      { atMost: 2 },
    );

  figure(
    "full potential, worst measured error",
    Math.max(...runs.map(({ summary }) => summary.errorOverNoise?.full ?? NaN)),
    "D",
  );
  const errors = runs.map(({ summary, out }) => reducedError(system, summary.reduced.variables, out));
  figure("reduced landscape, worst root mean square", Math.max(...errors.map(({ rms }) => rms)), "D", {
    atMost: system.name === "switches-2-deep" ? 0.5 : 0.15,
  });
  figure("reduced landscape, worst point", Math.max(...errors.map(({ worst }) => worst)), "D");
  figure("blank up to the passes", 100 * Math.max(...errors.map(({ blank }) => blank)), "%");
  describeCost(runs);
}

function maierStein(): void {
  const file = join(scratchFolder(), "maier-stein.yaml");
  const variables = {
    x: { range: [-1.8, 1.8], drift: "x - x^3 - beta*x*y^2" },
    y: { range: [-1.3, 1.3], drift: "-(1 + x^2)*y" },
  };
  writeFileSync(
    file,
    stringify({ name: "maier-stein", parameters: { beta: 1 }, variables, noise: NOISES[0] }),
  );
  const all = [...TIMES].flatMap(([beta, times]) =>
    times.flatMap((truth, at) => {
      const runs = landscapes(file, "--set", `beta=${beta}`, "--noise", String(NOISES[at]));
      const found = runs.flatMap(({ summary }) => summary.transitions.map(({ passageTime }) => passageTime));
      for (const time of found) countCover(time?.interval, truth);
      figure(
        `worst time at β = ${beta}, D = ${NOISES[at]}`,
        Math.max(...found.map((time) => percentOff(time?.value ?? NaN, truth))),
        "%",
        { atMost: 10 },
      );
      return runs;
    }),
  );
  figure(
    "worst probability",
    Math.max(
      ...all.flatMap(({ summary }) =>
        summary.attractors.map(({ probability }) => percentOff(probability ?? NaN, 0.5)),
      ),
    ),
    "%",
    { atMost: 5 },
  );
  describeCost(all);
}

function toggleTriad(): void {
  const runs = landscapes("workflows/models/toggle-triad.topo");
  const spreads = runs.map(({ summary: { attractors } }) => {
    for (const { probabilityInterval } of attractors) countCover(probabilityInterval, 1 / 3);
    const shares = attractors.map(({ probability }) => probability ?? NaN);
    return Math.max(...shares) - Math.min(...shares);
  });
  figure("widest gap between the equal probabilities", Math.max(...spreads), "", { atMost: 0.01 });
  describeCost(runs);
}

/** The share of a long plain simulation that comes to the first of two attractors once the noise is taken away. It starts half on each. */
function simulatedShare(attractors: readonly Attractor[], duration: number): number {
  const model = loadModel({ model: "stem-cell" });
  const [first, second] = attractors.map(({ position }) =>
    Float64Array.from(model.variables, ({ name }) => position[name]),
  );
  const start = repeatedTo(Float64Array.of(...first, ...second), 1024 * first.length);
  const { points } = simulate({
    model,
    noise: model.noise,
    scheme: "heun",
    start,
    duration,
    interval: duration / 10,
    snapshots: 100,
    random: new Random("plain"),
    threads: fixedThreads(2),
  });
  const drift = compileDrift(equationsOf(model));
  return mean(
    rowsOf(points, first.length)
      .filter((_, row) => row % 3 === 0)
      .map(
        (from) =>
          solveOde({ drift, start: from, times: [duration], relativeTolerance: 1e-3, maxSteps: 60 }).state,
      )
      .map((state) => Number(distance(first, state) < distance(second, state))),
  );
}

function stemCell(): void {
  const runs = landscapes("stem-cell");
  const [
    {
      summary: { attractors, transitions },
    },
  ] = runs;
  const share = simulatedShare(
    attractors,
    4 * Math.min(...transitions.map(({ passageTime }) => passageTime?.value ?? Infinity)),
  );
  figure("share of a long plain simulation", share);
  figure(
    "worst gap from it",
    Math.max(...runs.map(({ summary }) => Math.abs((summary.attractors[0].probability ?? NaN) - share))),
    "",
    { atMost: 0.01 },
  );
  describeCost(runs);
}

export default {
  name: "rare-states",
  description: "`eprnet landscape` on stiff models and deep wells, against exact answers (--only a,b)",
  onRequest: true,
  run() {
    const cases: Array<[string, () => void]> = [
      ...[...tuned, ...unseen].map((system): [string, () => void] => [system.name, () => hardSystem(system)]),
      ["maier-stein", maierStein],
      ["toggle-triad", toggleTriad],
      ["stem-cell", stemCell],
    ];
    for (const [name, run] of cases.filter(([each]) => option("only")?.split(",").includes(each) ?? true)) {
      console.log(`  ${name}`);
      run();
    }
    if (covers.length === 0) return;
    figure("worst miss of an interval", Math.max(...misses), "widths", { atMost: 2 });
    figure(`95% intervals that hold the truth, of ${covers.length}`, 100 * mean(covers), "%", {
      atLeast: 90,
    });
  },
} satisfies Benchmark;
