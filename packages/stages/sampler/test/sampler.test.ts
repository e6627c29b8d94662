import { chooseMethod } from "@eprnet/dynamics";
import { modelOf, spiral } from "@eprnet/dynamics/test/models";
import { columnMoments, mean, rowsOf } from "@eprnet/kernels";
import { contractViolations, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { sampler } from "../src/index.ts";

it("holds the contract", async () => {
  expect(await contractViolations(sampler, { count: 1001, snapshots: 3 }, { model: spiral })).toEqual([]);
});

it("reaches the steady state with the settings that it chooses", async () => {
  const { outputs, warnings } = await runStage(sampler, { count: 2000, snapshots: 20 }, { model: spiral });
  expect(outputs.samples.trajectory).toHaveLength(40_000);
  for (const deviation of columnMoments(outputs.samples.points, 2).deviation)
    expect(Math.abs(deviation ** 2 / 0.1 - 1)).toBeLessThan(0.03);
  expect(warnings).toEqual([]);
});

it("gives other samples for another seed", async () => {
  const [first, second] = await Promise.all(
    [1, 2].map((seed) => runStage(sampler, { count: 10, seed }, { model: spiral })),
  );
  expect(first.outputs.samples.points).not.toEqual(second.outputs.samples.points);
});

it("counts and reports trajectories that blow up", async () => {
  // Those that start beyond ±1, half of them, run away.
  const model = modelOf({ x: "x^3 - x" }, { noise: 1e-4 });
  const { outputs, warnings } = await runStage(
    sampler,
    { count: 2000, timeStep: 0.01, duration: 20 },
    { model },
  );
  const { lost } = outputs.samples.simulation;
  expect(Math.abs(lost - 1000)).toBeLessThan(90);
  expect(outputs.samples.points).toHaveLength(2000 - lost);
  expect(warnings).toContainEqual({
    code: "lost-trajectories",
    message: expect.stringContaining(`${lost} of 2000`),
    fix: expect.stringContaining("timeStep"),
  });
});

it("fails when walls would hide a step that is far too long", async () => {
  const model = modelOf({ x: "-1000*x" }, { walls: "both" });
  await expect(runStage(sampler, { count: 100, timeStep: 1, duration: 50 }, { model })).rejects.toThrow(
    "All 100 trajectories blew up",
  );
});

it("gives a stiff model's slow and fast variables their true spreads", async () => {
  const model = modelOf({ slow: "-0.01*slow", fast: "-100*(fast - slow)" }, { noise: 0.001 });
  const { outputs, warnings } = await runStage(sampler, { count: 500, snapshots: 8 }, { model });
  const { points, simulation } = outputs.samples;
  const lags = points.map((value, at) => (at % 2 === 1 ? value - points[at - 1] : value));
  const [slow, lag] = columnMoments(lags, 2).deviation;
  expect([simulation.scheme, warnings]).toEqual(["controlled", []]);
  expect(Math.abs(slow ** 2 / 0.1 - 1)).toBeLessThan(0.1);
  expect(Math.abs(lag ** 2 / 2e-5 - 1)).toBeLessThan(0.1);
});

it("leaves a thin, fast ring where it is", async () => {
  const noise = 0.001;
  const model = modelOf(
    { x: "x*(1 - r) - 3*y", y: "y*(1 - r) + 3*x" },
    { definitions: { r: "x^2 + y^2" }, noise },
  );
  const { points } = (await runStage(sampler, { count: 256, snapshots: 50 }, { model })).outputs.samples;
  // The square of the radius is normal about 1, with the variance 2D.
  const squares = rowsOf(points, 2).map(([x, y]) => x * x + y * y);
  expect(Math.abs(mean(squares) - 1) / Math.sqrt(2 * noise)).toBeLessThan(0.06);
});

it("follows a slow variable that the noise of a fast one moves far from the attractor", async () => {
  const noise = 0.01;
  const model = modelOf({ slow: "-0.1*(slow - 1e6*fast^2)", fast: "-200*fast - 1e8*fast^3" }, { noise });
  const { outputs, warnings } = await runStage(sampler, { count: 400 }, { model });
  let [mass, square] = [0, 0];
  for (let fast = -0.02; fast < 0.02; fast += 1e-5) {
    const density = Math.exp(-(100 * fast ** 2 + 2.5e7 * fast ** 4) / noise);
    [mass, square] = [mass + density, square + density * fast ** 2];
  }
  expect(outputs.samples.simulation.duration).toBeLessThan(10);
  expect(
    Math.abs(columnMoments(outputs.samples.points, 2).mean[0] / ((1e6 * square) / mass) - 1),
  ).toBeLessThan(0.08);
  expect(warnings).toEqual([]);
});

it("spreads its samples evenly along a lone cycle, whose phase weak noise would never even out", async () => {
  const model = modelOf(
    { x: "x*(1 - r) - y", y: "y*(1 - r) + x" },
    { definitions: { r: "x^2 + y^2" }, range: [-0.5, 2], noise: 1e-4 },
  );
  const { outputs, warnings } = await runStage(sampler, { count: 1600 }, { model });
  expect(Math.hypot(...columnMoments(outputs.samples.points, 2).mean)).toBeLessThan(0.05);
  expect(warnings).toEqual([]);
});

it("gives both the fast and the slow variable their spread, at rates eight decades apart", async () => {
  // Without its walls, which lie twenty spreads away, U = (x − 1)²/2 + (y − x)²/2, to within 1e-8.
  const model = modelOf(
    { x: "1 - x", y: "1e8*(x - y)" },
    {
      range: [0, 3],
      walls: "lower",
      noise: 0.001,
      diffusion: [
        ["1", "0"],
        ["0", "1e4"],
      ],
    },
  );
  const { outputs, warnings } = await runStage(sampler, { count: 500, snapshots: 20 }, { model });
  const parts = outputs.samples.points.map((value, at, all) => (at % 2 ? value - all[at - 1] : value));
  for (const spread of columnMoments(parts, 2).deviation)
    expect(Math.abs(spread ** 2 / 0.001 - 1)).toBeLessThan(0.08);
  expect(warnings).toEqual([]);
});

it("says apart from its warnings when a budget cut it short", async () => {
  const model = modelOf({ slow: "-slow", fast: "-1000*fast" });
  const run = (budget) => runStage(sampler, { count: 1024, snapshots: 8, budget }, { model });
  const { outputs, warnings, cutShort } = await run(0.004);
  expect(outputs.samples.simulation.started).toBe(512);
  expect([warnings, cutShort]).toEqual([[], [expect.stringContaining("512 trajectories")]]);
  expect((await run(1000)).cutShort).toBeUndefined();
});

it("keeps fixed steps to a budget by fewer trajectories, with as many samples", async () => {
  const model = modelOf({ x: "-x", y: "x - y" });
  const { outputs, cutShort } = await runStage(
    sampler,
    { count: 1024, snapshots: 4, budget: 0.001 },
    { model },
  );
  expect(outputs.samples.simulation).toMatchObject({ scheme: "heun", started: 512 });
  expect(outputs.samples.trajectory).toHaveLength(4096);
  expect(cutShort).toHaveLength(1);
});

it("turns to step control when a rare visit to a stiff place overturns fixed steps", async () => {
  const model = modelOf({ x: "-x - (x/2.9)^41" }, { noise: 0.45 });
  const asked = { count: 2000, snapshots: 400 };
  expect(chooseMethod(model, new Float64Array(256))).toBe("heun");
  const fixed = await runStage(sampler, { ...asked, scheme: "heun" }, { model });
  expect(fixed.outputs.samples.simulation.lost).toBeGreaterThan(0);
  const { outputs, warnings } = await runStage(sampler, asked, { model });
  expect(outputs.samples.simulation).toMatchObject({ scheme: "controlled", lost: 0 });
  expect(warnings).toEqual([]);
});
