import { statSync } from "node:fs";
import { join } from "node:path";
import type { Findings } from "@eprnet/stage/kinds/analysis";
import { type Benchmark, figure, type LandscapeSummary, measure, type Measured, option } from "../harness.ts";

type Analysed = Measured<LandscapeSummary & Findings>;

const landscape = (...args: string[]): Analysed => measure(["landscape", ...args]);
const secondsOf = ({ summary }: Analysed, step: string): number =>
  summary.steps.find(({ id }) => id === step)!.seconds;
const worst = (values: readonly number[], targets: readonly number[]): number =>
  values.length === targets.length
    ? Math.max(...values.map((value, at) => Math.abs(value - targets[at])))
    : Infinity;

function cost(name: string, run: Analysed): void {
  const seconds = secondsOf(run, "analysis");
  figure(`${name}: time that the analysis adds`, (100 * seconds) / (run.seconds - seconds), "%", {
    atMost: 20,
  });
  figure(`${name}: time of the report`, secondsOf(run, "report"), "s");
}

function planar(): void {
  const well = landscape("double-well", "--noise", "0.2");
  const { landscape: shape, transitions } = well.summary;
  figure(
    "double well: error of the barriers",
    100 *
      worst(
        shape!.barriers.map(({ height }) => height),
        [1, 1],
      ),
    "%",
    { atMost: 1 },
  );
  figure(
    "double well: error of the actions",
    100 *
      worst(
        transitions.map(({ action }) => action!),
        [1, 1],
      ),
    "%",
    { atMost: 1 },
  );
  figure("double well: simulated passage time at D = 0.2", transitions[0].passageTime?.value ?? NaN);
  cost("double well", well);

  const multistable = landscape("multistable");
  const { minima, passes } = multistable.summary.landscape!;
  const heights = [...minima, ...passes].map(({ potential }) => potential / 0.01);
  figure("multistable: error of the depths and passes", worst(heights, [0, 0, 1.177, 6.9, 6.9]), "D", {
    atMost: 0.15,
  });
  cost("multistable", multistable);
  cost("limit cycle", landscape("limit-cycle"));
}

function stemCell(): void {
  const run = landscape("stem-cell", "--vars", "GATA6,NANOG");
  const places = run.summary.attractors
    .map(({ position }) => [position.GATA6, position.NANOG])
    .sort((a, b) => a[0] - b[0]);
  figure("stem cell: error of the attractors", worst(places.flat(), [1.053, 1.231, 2.171, 0.006]), "", {
    atMost: 0.002,
  });
  figure("stem cell: time of the analysis", secondsOf(run, "analysis"), "s", { atMost: 60 });
  figure("stem cell: size of the report", statSync(join(run.out, "report.html")).size / 1e6, "MB", {
    atMost: 5,
  });
}

export default {
  name: "analysis",
  description: "accuracy and cost of the analyzer and the report; `--model stem-cell` for 52 variables",
  onRequest: true,
  run: () => (option("model") === "stem-cell" ? stemCell() : planar()),
} satisfies Benchmark;
