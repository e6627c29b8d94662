import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { Random } from "@eprnet/kernels";
import { initialNetwork, loadTensorFlow } from "@eprnet/network";
import { networkRepresentation } from "@eprnet/potentials";
import builtIn from "embed:stages";
import { transformSync } from "esbuild";
import parquet from "parquetjs-lite";
import { expect, it } from "vitest";
import * as source from "@eprnet/library";
import { root } from "./command.ts";
import { project, until } from "./project.ts";

// Steps run on threads, whose script exists only in the build.
const built = await import(/* @vite-ignore */ join(root, "dist/index.js"));
const { kinds, runWorkflow, stages, step } = built;

it("exports every built-in stage and each kind that they pass", () => {
  const names = (things) => new Set(things.map(({ name }) => name));
  const all = builtIn.map(({ stage }) => stage);
  expect(names(Object.values(source.stages))).toEqual(names(all));
  expect(names(Object.values(source.kinds))).toEqual(
    names([...Object.values(source.kinds), ...all.flatMap(({ outputs }) => Object.values(outputs))]),
  );
});

const printed = {
  "landscape.ts": /^2 attractors, and a barrier of 1\.00\n$/,
  "library.ts": /^U = \d\.\d\d, dU\/dx = -?\d\.\d\d\n$/,
  "one-stage.ts": /^100 samples of x and y\n$/,
};
it.each(readdirSync(join(root, "examples")).filter((name) => name.endsWith(".ts")))(
  "runs examples/%s",
  (name) => {
    const { folder, path } = project();
    writeFileSync(
      path("example.mjs"),
      transformSync(readFileSync(join(root, "examples", name)), { loader: "ts" }).code,
    );
    const ran = spawnSync(process.execPath, ["example.mjs"], { cwd: folder, encoding: "utf8" });
    expect(ran).toMatchObject({ status: 0, stdout: expect.stringMatching(printed[name]) });
  },
);

it("gives a workflow's samples as values, and as Parquet that DuckDB and parquetjs-lite read alike", async () => {
  const { path } = project();
  const steps = {
    model: step(stages.dynamicsRegistry, { with: { model: "double-well", noise: undefined } }),
    samples: step(stages.sampler, {
      in: { model: "model" },
      with: { count: 50, duration: 1, seed: "$seed" },
    }),
  };
  const run = await runWorkflow(
    { matrix: { seed: [4] }, steps },
    { cache: path("cache"), out: path("out"), threads: 1 },
  );
  const points = [...run.output("samples[seed=4]", kinds.samples).points];
  expect(points).toHaveLength(100);
  expect(() => run.output("model", kinds.samples)).toThrow("no output of type samples");

  const file = path("out/samples/seed=4/samples.parquet");
  const duck = await (await DuckDBInstance.create()).connect();
  expect((await duck.runAndReadAll("select x, y from read_parquet($1)", [file])).getRows().flat()).toEqual(
    points,
  );
  const reader = await parquet.ParquetReader.openFile(file);
  const rows = [];
  for (let cursor = reader.getCursor(), row; (row = await cursor.next());) rows.push(row.x, row.y);
  await reader.close();
  expect(rows).toEqual(points);
});

it("places a fault in a workflow object by its path", async () => {
  const attempt = runWorkflow({ steps: { model: { stage: "dynamics-registry", with: { model: 1 } } } });
  await expect(attempt).rejects.toBeInstanceOf(built.BadInput);
  await expect(attempt).rejects.toThrow('workflow.steps.model.with.model: Bad value for "model"');
});

it("stops a run when its signal aborts, and leaves no lock", async () => {
  const { path } = project();
  const controller = new AbortController();
  const steps = {
    model: step(stages.dynamicsRegistry, { with: { model: "double-well" } }),
    samples: step(stages.sampler, { in: { model: "model" }, with: { duration: 1e4, timeStep: 1e-3 } }),
  };
  let busy = false;
  const onProgress = (id) => (busy ||= id === "samples");
  const running = runWorkflow(
    { steps },
    { cache: path("cache"), threads: 1, signal: controller.signal, onProgress },
  );
  await until(() => busy);
  controller.abort();
  await expect(running).rejects.toMatchObject({ name: "AbortError" });
  expect(readdirSync(path("cache/sampler"))).toEqual([]);
});

it.each([
  { squares: false },
  { squares: true },
  { squares: true, hessian: [2, 0.5, -1, 0.5, 3, 0, -1, 0, 1] },
])("exports a network that TensorFlow.js evaluates as we do with %j", async (extras) => {
  const architecture = {
    centre: [1, -2, 0.5],
    scale: [2, 0.5, 3],
    ...extras,
    hidden: [5, 4],
    outputScale: 7,
  };
  const representation = networkRepresentation(initialNetwork(architecture, new Random("export", 0), 2));
  const potential = { variables: ["a", "b", "c"], noise: 1, method: "", representation, offset: -3 };
  const { path } = project();
  source.exportToTensorFlow(potential, path("model"));

  const tf = await loadTensorFlow();
  const { default: layers } = await import("@tensorflow/tfjs-layers");
  const { modelTopology, weightsManifest } = JSON.parse(readFileSync(path("model/model.json"), "utf8"));
  const [{ paths, weights: weightSpecs }] = weightsManifest;
  const weightData = new Uint8Array(readFileSync(path("model", paths[0]))).buffer;
  const model = await layers.loadLayersModel(tf.io.fromMemory({ modelTopology, weightSpecs, weightData }));
  const points = [
    [0, -2.5, 1],
    [2, -1, -4],
    [1, -2, 3],
  ];
  const ours = [...source.evaluatePotential(potential, points).value];
  expect([...model.predict(tf.tensor2d(points)).dataSync()]).toEqual(
    ours.map((value) => expect.closeTo(value, 4)),
  );
  expect(() => source.evaluatePotential(potential, [[1, 2]])).toThrow("3 coordinates: a, b, c");
});

it("says which points lie where the potential was fitted", () => {
  const architecture = { centre: [0], scale: [1], squares: false, hidden: [2], outputScale: 1 };
  const representation = networkRepresentation(initialNetwork(architecture, new Random("covered", 0)));
  const coverage = { centres: Float64Array.of(0), scale: [1], radius: 1 };
  const potential = { variables: ["x"], noise: 1, method: "", representation, offset: 0, coverage };
  expect([...source.evaluatePotential(potential, Float64Array.of(0.5, 2)).covered]).toEqual([1, 0]);
});

it("computes a landscape in one call, and searches for an imported model's attractors in one step", async () => {
  const { path } = project({ "tilted.ode": "par k=0\nx'=x-x^3+k\n" });
  const options = { method: "grid", noise: 0.1, set: { k: 0.1 }, cache: path("cache") };
  const { summary, potential, steps, output } = await built.landscape(path("tilted.ode"), {
    ...options,
    out: path("out"),
  });
  expect(summary).toEqual(JSON.parse(readFileSync(path("out/summary.json"), "utf8")));
  expect(summary.attractors.map(({ position }) => Math.sign(position.x))).toEqual([1, -1]);
  const [left, right] = built.evaluatePotential(potential, [[-1], [1]]).value;
  expect(left - right).toBeCloseTo(0.2, 3);
  expect(steps.filter(({ cached }) => cached)).toEqual([]);
  expect(output("model", kinds.model).attractorSearch.sets).toHaveLength(2);

  await expect(built.landscape("double-well", { ...options, nosie: 1 })).rejects.toThrow(
    'Did you mean "noise"',
  );
  await expect(built.landscape("lorenz", { cache: path("cache"), method: "grid" })).rejects.toBeInstanceOf(
    built.BadInput,
  );
});
