import { searchOf } from "@eprnet/attractors";
import { compileDrift, equationsOf } from "@eprnet/dynamics";
import { evaluate } from "@eprnet/expressions";
import { deviation, dot, mean, Random } from "@eprnet/kernels";
import { runStage } from "@eprnet/stage";
import { beforeAll, describe, expect, it } from "vitest";
import { reversibilityChance } from "../src/checks/irreversibility.ts";
import { refuseInertia } from "../src/checks/refusals.ts";
import { framesOf, unitsOf } from "../src/frames.ts";
import { bootstrap } from "../src/index.ts";
import { bistable, inferred, relaxing, simulated } from "./series.ts";

const slopeOf = ({ driftAt }) => driftAt(0.5)[0] - driftAt(-0.5)[0];
const expectNear = (value, wanted, share) => expect(Math.abs(value / wanted - 1)).toBeLessThan(share);

describe("a double well seen through errors of measurement", () => {
  let series, found;
  beforeAll(async () => {
    series = simulated({ ...bistable, frames: 40_000, error: 0.08 });
    found = await inferred(series);
  });

  it("gives the cubic, the noise and the errors, where plain differences do not", () => {
    expect(found.facts.terms).toEqual({ drift: 4, noise: 1 });
    for (const x of [-1.3, -0.5, 0.5, 1.3])
      expect(Math.abs(found.driftAt(x)[0] - (x - x ** 3))).toBeLessThan(0.05);
    expectNear(found.model.noise, 0.125, 0.04);
    expectNear(found.facts.measurementNoise.x, 0.08, 0.08);
    expect(found.codes).toEqual([]);
    const steps = series.points.subarray(1).map((x, at) => x - series.points[at]);
    expect(dot(steps, steps) / steps.length / 0.4).toBeGreaterThan(1.1 * 0.125);
  });

  it("confines, with no attractor but the two", () => {
    expect(searchOf(found.model).sets.length).toBe(2);
    for (const x of [-1e4, -3, 3, 1e4]) expect(found.driftAt(x)[0] * x).toBeLessThan(0);
  });
});

it("has replicates that scatter as theory says a rate must", async () => {
  const { inference } = await inferred(simulated({ ...relaxing, interval: 0.1, frames: 20_000 }), {
    replicates: 100,
  });
  const rates = inference.replicates.map((model) => {
    const [left, right] = compileDrift(equationsOf(model))([-0.5, 0.5]);
    return left - right;
  });
  // √(2λ/T), and a little more for the errors of measurement that had to be ruled out.
  expectNear(deviation(rates), 1.15 * Math.sqrt(2 / 2000), 0.25);
  expectNear(mean(rates), 1, 0.1);
});

it.each([
  ["uneven intervals", { interval: (random) => 0.1 + 0.7 * random.uniform() }, []],
  ["tracks of five frames", { length: 5, error: 0.2 }, []],
  ["errors far larger than a step", { interval: 0.02, error: 0.4, frames: 100_000 }, []],
  ["frames that average over their interval", { blur: true }, ["data-blur"]],
])("finds the rate and the noise from %s", async (_, changes, codes) => {
  const found = await inferred(simulated({ ...relaxing, frames: 30_000, ...changes }));
  expectNear(-slopeOf(found), 1, 0.1);
  expectNear(found.model.noise, 0.5, 0.07);
  expect(found.codes).toEqual(codes);
});

it("gives the same model in any units and about any origin", async () => {
  const series = simulated({ ...bistable, frames: 5000 });
  const moved = {
    ...series,
    points: series.points.map((x) => 1e4 + 100 * x),
    time: series.time.map((t) => 1e-3 * t),
  };
  const [plain, other] = [await inferred(series), await inferred(moved)];
  expectNear(other.driftAt(1e4 + 140)[0], 1e5 * plain.driftAt(1.4)[0], 0.01);
  expectNear(other.model.noise, 1e7 * plain.model.noise, 0.01);
});

it("finds noise that depends on the state, and a drift that no polynomial fits", async () => {
  const [rate, size] = [(x) => 3 * Math.tanh(4 * x) - 2 * x, (x) => 1.5 * Math.exp(0.2 * x)];
  const { model, driftAt } = await inferred(
    simulated({
      drift: ([x]) => [rate(x)],
      noise: ([x]) => [size(x)],
      start: [0],
      interval: 0.03,
      frames: 60_000,
    }),
  );
  expect(model.variables[0].drift).toContain("tanh");
  for (const x of [-2, -0.5, 0.5, 2]) {
    // Three standard errors.
    expect(Math.abs(driftAt(x)[0] - rate(x))).toBeLessThan(0.45);
    expectNear(
      Math.sqrt(2 * model.noise) * evaluate(equationsOf(model).diffusion[0][0], () => x),
      size(x),
      0.04,
    );
  }
});

describe("irreversibility", () => {
  const turning = (rotation, seed) =>
    simulated({
      drift: ([x, y]) => [-x + 0.5 * y - rotation * y, -y + 0.5 * x + rotation * x],
      noise: () => [1, 1],
      start: [0, 0],
      interval: 0.3,
      frames: 2500,
      error: 0.2,
      seed,
    });
  const chanceIn = (series) => reversibilityChance(framesOf(series, unitsOf(series)), new Random("test"));

  it("shows in a weak rotation, and in equilibrium no more often than by chance", () => {
    expect(chanceIn(turning(0.3, 0))).toBeLessThan(0.01);
    const chances = Array.from({ length: 20 }, (_, seed) => chanceIn(turning(0, seed)));
    expect(chances.filter((chance) => chance < 0.1).length).toBeLessThanOrEqual(4);
    expect(Math.min(...chances)).toBeLessThan(0.5);
  });
});

describe("data that cannot support a model", () => {
  const frames = 8000;
  it.each([
    [
      "data-memory",
      { drift: ([x, y]) => [-0.3 * x + y, -0.3 * y - x], noise: () => [1, 0.3], start: [0, 0], shown: 1 },
    ],
    ["data-not-stationary", { noise: (_, time) => [time < 1600 ? 1 : 1.5] }],
    ["data-not-stationary", { drift: ([x], time) => [time / 1500 - x] }],
    ["data-short", { drift: () => [0] }],
    ["data-coarse", { interval: 1.7 }],
  ])("warn %s", async (code, changes) => {
    expect((await inferred(simulated({ ...relaxing, frames, ...changes }))).codes).toContain(code);
  });

  it("warn of a glitch, and of wells between which no track passes", async () => {
    const spoilt = simulated({ ...relaxing, frames });
    spoilt.points[1234] = 25;
    expect((await inferred(spoilt)).codes).toContain("data-jumps");
    const apart = simulated({ ...bistable, noise: () => [0.2], frames, length: frames / 2 });
    const points = apart.points.map((x, frame) => (frame < frames / 2 ? x : -x));
    const series = { ...apart, points };
    const { codes, model, inference } = await inferred(series, { replicates: 10 });
    expect(codes).toContain("data-no-transitions");

    // Simulations that never cross would all agree on the wells' weights.
    const attractors = [-1, 1].map((x, at) => ({ name: `A${at + 1}`, position: { x }, probability: 0.5 }));
    const analysis = { variables: ["x"], findings: { attractors, transitions: [] } };
    const deep = {
      ...inference,
      replicates: inference.replicates.map((each) => ({ ...each, noise: each.noise / 10 })),
    };
    const given = {
      model,
      inference: deep,
      series,
      analysis,
      potential: { variables: ["x"], noise: model.noise },
    };
    const { uncertainty } = (await runStage(bootstrap, { effort: 0.1 }, given)).outputs;
    expect(uncertainty.attractors.map(({ probability }) => probability)).toEqual([undefined, undefined]);
    expect(uncertainty.band.halfWidths.filter((width) => width !== null)).toEqual([]);
  });

  it("are refused for inertia, should their fit fail", () => {
    const gliding = { drift: ([x, v]) => [v, -x - v], noise: () => [0, 1], start: [0, 0], shown: 1 };
    expect(() => refuseInertia(simulated({ ...relaxing, frames, ...gliding }))).toThrow(/correlate by \+0.7/);
    expect(() => refuseInertia(simulated({ ...relaxing, frames, blur: true }))).not.toThrow();
  });

  it("are refused when too few, too coarse, constant or tied", async () => {
    const series = simulated({ ...relaxing, frames: 1000 });
    const paired = (other) => ({
      ...series,
      variables: ["x", "y"],
      points: Float64Array.from([...series.points].flatMap((x) => [x, other(x)])),
    });
    await expect(inferred(simulated({ ...relaxing, frames: 60 }))).rejects.toThrow(/too few data: 59 pairs/);
    await expect(inferred(simulated({ ...relaxing, frames: 1000, interval: 5 }))).rejects.toThrow(
      /too coarsely/,
    );
    await expect(inferred(paired(() => 3))).rejects.toThrow(/"y" never changes/);
    await expect(inferred(paired((x) => 1 - x))).rejects.toThrow(/One of x, y follows from the others/);
  });
});
