import { readFileSync } from "node:fs";
import { join } from "node:path";
import { survivors, variableNames } from "@eprnet/dynamics";
import { ControlledEnsemble, validStates } from "@eprnet/dynamics/control";
import { loadModel } from "@eprnet/dynamics-registry";
import {
  closing,
  columnMoments,
  concatenate,
  fixedThreads,
  mean,
  Random,
  range,
  takeRows,
} from "@eprnet/kernels";
import { readPointFile } from "@eprnet/tables";
import { type Benchmark, figure, option } from "../harness.ts";

const [TRAJECTORIES, SNAPSHOTS] = [500, 40];
const [TRANSIENT, INTERVAL] = [0.4, 0.013];
const SIZE = 8;
const [CYCB, CDC20T, CDC20A] = [0, 2, 3];
const BIN = 0.05;

/** The samples on the physical side of the pole at Cdc20A = Cdc20T + 0.001, then the others. */
const bySide = (points: Float64Array): Float64Array[] =>
  [true, false].map((physical) =>
    takeRows(
      points,
      SIZE,
      range(points.length / SIZE).filter(
        (row) => points[SIZE * row + CDC20A] < points[SIZE * row + CDC20T] + 0.001 === physical,
      ),
    ),
  );

/** The total variation distance between two histograms in the (CycB, Cdc20T) plane. */
function distance(first: Float64Array, second: Float64Array): number {
  const bins = new Map<string, number>();
  [first, second].forEach((points, which) => {
    for (let at = 0; at < points.length; at += SIZE) {
      const bin = [CYCB, CDC20T].map((axis) => Math.floor(points[at + axis] / BIN)).join();
      bins.set(bin, (bins.get(bin) ?? 0) + ((1 - 2 * which) * SIZE) / points.length);
    }
  });
  return [...bins.values()].reduce((total, difference) => total + Math.abs(difference) / 2, 0);
}

function compare([ring, point]: readonly Float64Array[], published: Float64Array): void {
  const [theirRing, theirPoint] = bySide(published);
  figure("published samples beyond the pole", (100 * theirPoint.length) / published.length, "%");
  for (const [label, ours, theirs] of [
    ["ring", ring, theirRing],
    ["stable point", point, theirPoint],
  ] as const) {
    const [own, other] = [ours, theirs].map((points) => columnMoments(points, SIZE).mean);
    const gap = Math.max(...own.map((value, axis) => Math.abs(value - other[axis])));
    figure(`${label}: largest difference of a mean`, gap, "", { atMost: 0.02 });
  }
  figure("ring: distance between the projections", distance(ring, theirRing));
  const random = new Random("subsample");
  const rows = range(theirRing.length / SIZE).map(() => random.below(ring.length / SIZE));
  figure("the same for as many draws from our own samples", distance(ring, takeRows(ring, SIZE, rows)));
}

export default {
  name: "step-control",
  description: "sampling the stiff cell cycle; --reference DIR holds the authors' cell-cycle-8d-samples.csv",
  run() {
    const model = loadModel({ model: "cell-cycle" });
    const random = new Random("bench");
    const before = process.cpuUsage();
    const start = validStates(model, TRAJECTORIES, random);
    const threads = fixedThreads(Number(option("threads") ?? 2));
    const frames = closing(new ControlledEnsemble({ model, start, random, threads }), (ensemble) => {
      const timeStep = ensemble.settle(model.noise);
      return Array.from({ length: SNAPSHOTS }, (_, frame) => {
        ensemble.advance(Math.round((frame === 0 ? TRANSIENT : INTERVAL) / timeStep), timeStep, model.noise);
        return ensemble.states();
      });
    });
    const kept = survivors(frames[SNAPSHOTS - 1], SIZE);
    figure("processor time", process.cpuUsage(before).user / 1e6, "s", { atMost: 150 });
    figure("trajectories lost", 100 * (1 - kept.length / TRAJECTORIES), "%", { atMost: 5 });
    figure("samples", kept.length * SNAPSHOTS, "", { atLeast: 10_000 });

    const sides = bySide(concatenate(frames.map((frame) => takeRows(frame, SIZE, kept))));
    const [cycB, cdc20T] = [CYCB, CDC20T].map((axis) => mean(sides[1].filter((_, at) => at % SIZE === axis)));
    figure("distance of the stable point from (0.22, 0.11)", Math.hypot(cycB - 0.22, cdc20T - 0.11), "", {
      atMost: 0.02,
    });
    const folder = option("reference");
    if (folder === undefined) return;
    compare(
      sides,
      readPointFile(readFileSync(join(folder, "cell-cycle-8d-samples.csv"))).points(variableNames(model)),
    );
  },
} satisfies Benchmark;
