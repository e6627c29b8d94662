import { spawnSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import {
  chooseMethod,
  compileDrift,
  compileJacobian,
  equationsOf,
  type Model,
  reflectInside,
  simulate,
} from "@eprnet/dynamics";
import { searchOf } from "@eprnet/attractors";
import { loadModel } from "@eprnet/dynamics-registry";
import {
  boundsOf,
  concatenate,
  oneThread,
  quantile,
  Random,
  repeatedTo,
  takeColumns,
  thinRows,
} from "@eprnet/kernels";
import { solveOde } from "@eprnet/ode";
import { type Benchmark, figure, median, option, scratchFolder } from "../harness.ts";

const MOST_VARIABLES = 100;
/** A range at most this many times too wide is not looked into further. */
const AMPLE = 50;

/** The last half of a long solution from the file's own start, found without the search for attractors. */
function ownTail(model: Model): Float64Array {
  const equations = equationsOf(model);
  const start = Float64Array.from(model.variables, ({ initial = 0 }) => initial);
  const path = [start];
  const { status } = solveOde({
    drift: compileDrift(equations),
    jacobian: compileJacobian(equations),
    start,
    times: [1e12],
    relativeTolerance: 1e-5,
    absoluteTolerance: model.variables.map(({ range }) => 1e-12 * (range[1] - range[0])),
    maxSteps: 40_000 / start.length,
    onStep: (_, state) => void path.push(state.slice()),
  });
  return concatenate(path.slice(status === "finished" ? -1 : path.length >> 1));
}

/** The widest range, over the extent of some states of attractors and the spread of the noise about them. */
function excessOver(model: Model, states: Float64Array): number {
  const { variables, noise } = model;
  const size = variables.length;
  const { low, high } = boundsOf(states, size);
  const explained = variables.map(({ walls }, axis) =>
    Math.abs(high[axis] - (walls === "none" ? low[axis] : 0)),
  );
  const excess = (): number =>
    Math.max(...variables.map(({ range }, axis) => (range[1] - range[0]) / explained[axis]));
  if (excess() < AMPLE) return excess();
  const start = reflectInside(variables, repeatedTo(thinRows(states, size, 32), 32 * size));
  const scheme = size > 30 ? "heun" : chooseMethod(model, start);
  const { points } = simulate({
    model,
    noise,
    scheme,
    start,
    snapshots: 8,
    stepLimit: 4000,
    random: new Random("excess"),
    threads: oneThread,
  });
  explained.forEach((width, axis) => {
    const column = takeColumns(points, size, [axis]);
    explained[axis] = width + (quantile(column, 0.95) - quantile(column, 0.05) || 0);
  });
  return excess();
}

/** The file's own attractor explains most ranges. Only where it does not are those of the search added. */
function excessOf(model: Model, file: string): number {
  const own = ownTail(model);
  const alone = excessOver(model, own);
  if (alone < AMPLE) return alone;
  const { sets, field } = searchOf(loadModel({ model: file }));
  const others = sets.map(({ points }) => field.space.toModel(thinRows(points, field.space.size, 16)));
  return Math.min(alone, excessOver(model, concatenate([thinRows(own, field.space.size, 8), ...others])));
}

export default {
  name: "convert",
  description:
    "`eprnet convert` on the SBML and XPPAUT files in --inputs DIR,DIR: its time, and how wide its ranges are",
  onRequest: true,
  run() {
    const files = (option("inputs")?.split(",") ?? []).flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => /\.(xml|ode)$/.test(name) && new RegExp(option("match") ?? "").test(name))
        .map((name) => join(folder, name)),
    );
    if (files.length === 0) throw new Error("Name folders of model files with --inputs DIR,DIR.");
    const converted = join(scratchFolder(), "model.yaml");
    const results = files.flatMap((file) => {
      const begun = performance.now();
      const { status, stdout, stderr } = spawnSync(process.execPath, ["dist/eprnet.js", "convert", file], {
        encoding: "utf8",
        maxBuffer: 1 << 28,
        timeout: 30_000,
      });
      const seconds = (performance.now() - begun) / 1000;
      if (status !== 0) {
        console.log(
          `  ${basename(file).padEnd(24)} ${status === 2 ? "refused" : status === null ? "STOPPED" : "FAILED"} after ${seconds.toFixed(1)} s`,
        );
        return [];
      }
      writeFileSync(converted, stdout);
      const size = stdout.match(/^ {4}drift:/gm)!.length;
      const excess = size > MOST_VARIABLES ? NaN : excessOf(loadModel({ model: converted }), file);
      const codes = [...stderr.matchAll(/^warning \((.*?)\)/gm)].map(([, code]) => code);
      console.log(
        `  ${basename(file).padEnd(24)} ${size} variables, ${seconds.toFixed(1)} s, widest range × ${excess.toPrecision(2)} ${codes.join(" ")}`,
      );
      return size > MOST_VARIABLES ? [] : [{ seconds, excess, codes }];
    });
    const times = results.map(({ seconds }) => seconds);
    figure(`models of up to ${MOST_VARIABLES} variables`, results.length);
    figure("median time", median(times), "s");
    figure("longest time", Math.max(...times), "s", { atMost: 10 });
    figure("widest range, over what explains it", Math.max(...results.map(({ excess }) => excess)), "", {
      atMost: 100,
    });
    figure(
      "searches that ran out of work",
      results.filter(({ codes }) => codes.includes("search-incomplete")).length,
    );
  },
} satisfies Benchmark;
