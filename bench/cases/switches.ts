import { searchOf, slowestRelaxation } from "@eprnet/attractors";
import { inLogarithms, openEnsemble, rescaled, stepsWithin, variableNames } from "@eprnet/dynamics";
import { loadModel } from "@eprnet/dynamics-registry";
import { closing, distance, fixedThreads, leastBy, mean, Random, repeatedTo, rowsOf } from "@eprnet/kernels";
import { messageOf } from "@eprnet/stage";
import type { Findings } from "@eprnet/stage/kinds/analysis";
import { basename } from "node:path";
import { type Benchmark, figure, type LandscapeSummary, measure, median, option, seeds } from "../harness.ts";

type Summary = LandscapeSummary &
  Findings & { readonly trust: { readonly verdict: string; readonly doubts: readonly string[] } };

const [WALKERS, PASSAGES, SECONDS] = [1024, 2000, 15];
/** A trajectory is on an attractor within this share of the way to the nearest other. */
const NEAR = 0.2;

/** The mean time of one passage between points by plain simulation, with no weights and its own rule of arrival, if enough fit in the time. */
function plainTime(
  file: string,
  { attractors }: Summary,
  from: string,
  to: string,
  expected: number,
): { time: number; passages: number } | undefined {
  const given = loadModel({ model: file, holdExtinct: true });
  const [model, names] = [inLogarithms(given), variableNames(given)];
  const search = searchOf(model);
  const { space } = search.field;
  const places = attractors.map(({ position }) =>
    space.fromModel(
      rescaled(
        given,
        { variables: names, points: Float64Array.from(names, (name) => position[name]) },
        "into",
      ),
    ),
  );
  const [source, target] = [from, to].map(
    (wanted) => places[attractors.findIndex(({ name }) => name === wanted)],
  );
  const reach =
    NEAR * Math.min(...places.filter((place) => place !== target).map((place) => distance(place, target)));
  const start = repeatedTo(space.toModel(source), WALKERS * space.size);
  return closing(
    openEnsemble("controlled", { model, start, random: new Random("plain"), threads: fixedThreads(2) }),
    (ensemble) => {
      const timeStep = ensemble.settle(model.noise) / 2;

      if (((PASSAGES / 4) * expected) / timeStep > stepsWithin(model, "controlled", 2 * SECONDS))
        return undefined;
      const steps = Math.ceil(Math.min(expected / 50, slowestRelaxation(search) / 2) / timeStep);
      let [states, time, passages] = [start, 0, 0];
      // All start at once, so that the first passages come late. They are left out if enough follow.
      let first = { time: 0, passages: 0 };
      for (
        const end = performance.now() + 1000 * SECONDS;
        passages < PASSAGES + WALKERS && performance.now() < end;
        time += WALKERS * steps * timeStep
      ) {
        if (passages < WALKERS) first = { time, passages };
        states = ensemble.propagate(states, steps, timeStep, model.noise);
        for (const [row, state] of rowsOf(space.fromModel(states), space.size).entries()) {
          if (distance(state, target) > reach) continue;
          passages += Number(!Number.isNaN(state[0]));
          states.set(start.subarray(0, space.size), row * space.size);
        }
      }
      if (passages < 1.5 * WALKERS) first = { time: 0, passages: 0 };
      return { time: (time - first.time) / (passages - first.passages), passages: passages - first.passages };
    },
  );
}

export default {
  name: "switches",
  description:
    "`eprnet landscape` on some model files: the verdicts, the cost, and the times beside plain simulation (--files a,b)",
  onRequest: true,
  run() {
    const runs = (option("files")?.split(",") ?? []).flatMap((file) =>
      seeds.slice(0, option("seeds") ? undefined : 3).map((seed) => {
        const start = performance.now();
        try {
          const { summary, seconds, megabytes } = measure<Summary>(
            ["landscape", file, "--seed", String(seed)],
            undefined,
            { mostSeconds: 180 },
          );
          const { verdict, doubts } = summary.trust;
          console.log(
            `  ${basename(file)}: ${[verdict, ...doubts].join(" ")}, ${seconds.toFixed(0)} s, ${megabytes.toFixed(0)} MB, full potential ${summary.errorOverNoise?.full?.toPrecision(2)} D`,
          );
          const quickest = leastBy(summary.transitions, ({ passageTime }) => passageTime?.value ?? Infinity);
          const { value, interval } = quickest?.passageTime ?? {};
          const plain =
            seed === 0 &&
            value &&
            interval &&
            summary.attractors.every(({ kind }) => kind === "point") &&
            plainTime(file, summary, quickest.from, quickest.to, value);
          if (plain) {
            const error = Math.hypot(1 / Math.sqrt(plain.passages), Math.log(interval[1] / interval[0]) / 4);
            figure(
              `  ${value.toPrecision(3)} against a plain ${plain.time.toPrecision(3)}, of ${plain.passages}`,
              Math.abs(Math.log(value / plain.time)) / error,
              "errors",
              { atMost: 3 },
            );
          }
          return { isTrusted: verdict === "passed", seconds, megabytes };
        } catch (error) {
          console.log(`  ${basename(file)}: ${messageOf(error).trim().split("\n").at(-1)}`);
          return { isTrusted: false, seconds: (performance.now() - start) / 1000, megabytes: 0 };
        }
      }),
    );
    figure(
      "trusted in picture, probabilities and times",
      100 * mean(runs.map(({ isTrusted }) => Number(isTrusted))),
      "%",
      { atLeast: 85 },
    );
    figure("median", median(runs.map(({ seconds }) => seconds)), "s", { atMost: 30 });
    figure("slowest", Math.max(...runs.map(({ seconds }) => seconds)), "s", { atMost: 180 });
    figure("peak memory", Math.max(...runs.map(({ megabytes }) => megabytes)), "MB", { atMost: 1500 });
  },
} satisfies Benchmark;
