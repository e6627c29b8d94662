import { loadModel } from "@eprnet/dynamics-registry";
import { modelOf } from "@eprnet/dynamics/test/models";
import { gridSolver } from "@eprnet/grid-solver";
import { exactPotential } from "@eprnet/potentials";
import { runStage } from "@eprnet/stage";
import { beforeAll, describe, expect, it } from "vitest";
import { passageTime } from "./backward-equation.ts";
import { analyse, samplesOf } from "./cases.ts";

const near = (position, digits) =>
  Object.fromEntries(Object.entries(position).map(([name, value]) => [name, expect.closeTo(value, digits)]));

describe("the double well", () => {
  let found;
  beforeAll(async () => {
    found = await analyse(loadModel({ model: "double-well", noise: 0.2 }), {}, { passageSteps: 3e7 });
  }, 60_000);

  it("has two wells, a saddle, and a barrier and an action of 1", () => {
    const wells = [near({ x: 0.5, y: 1.5 }, 4), near({ x: 2.5, y: 1.5 }, 4)];
    expect(found.attractors).toMatchObject(
      found.attractors.map(({ position }) => ({ kind: "point", position: wells[Number(position.x > 1.5)] })),
    );
    const [low, high] = found.attractors[0].probabilityInterval;
    expect([low < 0.5, high > 0.5, high - low < 0.05]).toEqual([true, true, true]);
    expect(found.saddles).toMatchObject([
      { index: 1, position: near({ x: 1.5, y: 1.5 }, 6), connects: ["A1", "A2"] },
    ]);
    expect(found.landscape.minima.map(({ position }) => position)).toEqual(wells);
    const barrier = { height: expect.closeTo(1, 4), heightOverNoise: expect.closeTo(5, 3) };
    expect(found.landscape.barriers).toMatchObject([barrier, barrier]);
    const transition = { action: expect.closeTo(1, 2), converged: true, saddle: "S1" };
    expect(found.transitions).toMatchObject([transition, transition]);
    expect(found.codes).toEqual([]);
  });

  it("goes out on one side of the axis and comes back on the other", () => {
    const sides = found.curves
      .filter(({ role }) => role === "path")
      .map(
        ({ points }) =>
          points.reduce((sum, value, at) => sum + (at % 2) * (value - 1.5), 0) / (points.length / 2),
      );
    expect(Math.abs(sides[0])).toBeGreaterThan(0.1);
    expect(sides[1]).toBeCloseTo(-sides[0], 2);
  });

  it("takes as long to cross as the backward equation says", () => {
    const { method, value, interval } = found.transitions[0].passageTime;
    const slope = (x) => 4 * x * (x * x - 1);
    const exact = passageTime({
      drift: (x, y) => [-slope(x) - 0.5 * y, -y + 0.5 * slope(x)],
      noise: 0.2,
      box: [
        [-1.7, 1.7],
        [-2.2, 2.2],
      ],
      spacing: 0.04,
      target: (x, y) => 40 * (x - 1) ** 2 + 5 * y * y <= 1.39,
      start: [-1, 0],
    });
    const standardError = (interval[1] - interval[0]) / (2 * 1.96);
    expect(method).toBe("weighted-ensemble");
    expect(Math.abs(value - exact)).toBeLessThan(3 * standardError);
    expect(standardError).toBeLessThan(0.04 * value);
  });

  it("has the flux of its rotation", () => {
    const { points, velocity, localEntropyProduction } = found.flux;
    const [x, y] = [points[0] - 1.5, points[1] - 1.5];
    const exact = [-0.5 * y, 2 * x * (x * x - 1)];
    expect([velocity[0], velocity[1]]).toEqual(exact.map((value) => expect.closeTo(value, 9)));
    expect(localEntropyProduction[0]).toBeCloseTo(Math.hypot(...exact) ** 2, 9);
  });
});

it("finds the three basins of the multistable model, and keeps minima apart from fixed points", async () => {
  const model = loadModel({ model: "multistable" });
  const { potential, weighted } = (await runStage(gridSolver, {}, { model })).outputs;
  const { attractors, landscape, transitions, probabilitySource } = await analyse(model, {
    potential,
    weighted,
  });
  expect(attractors.map(({ kind }) => kind)).toEqual(["point", "point", "point"]);
  expect(probabilitySource).toBe("grid");
  const depths = [...landscape.minima, ...landscape.passes].map((place) => place.potential / model.noise);
  expect(depths).toEqual([0, 0, 1.177, 6.9, 6.9].map((depth) => expect.closeTo(depth, 1)));
  expect(attractors[2].position).toEqual(near({ x: 1, y: 1 }, 8));
  expect(landscape.minima[2]).toMatchObject({ attractor: "A3", position: near({ x: 1.005, y: 1.005 }, 2) });
  expect(transitions[0]).toMatchObject({ from: "A1", to: "A2", via: ["A3"] });
}, 60_000);

it.each([
  ["limit-cycle", "cycle"],
  ["lorenz", "other"],
])(
  "finds that %s has one attractor, of kind %s",
  async (name, kind) => {
    const model = loadModel({ model: name });
    const potential = exactPotential(modelOf({ x: "0" }, { potential: "x^2", noise: model.noise }));
    const { attractors, codes } = await analyse(model, { potential });
    expect(attractors).toMatchObject([{ kind, probability: 1 }]);
    expect(codes).toEqual([]);
  },
  60_000,
);

it("finds the two attractors of the stem cell network", async () => {
  const model = loadModel({ model: "stem-cell" });
  const potential = exactPotential(modelOf({ NANOG: "0" }, { potential: "NANOG^2", noise: model.noise }));
  const samples = await samplesOf(model, { count: 64, duration: 50, timeStep: 0.1 });
  const { attractors } = await analyse(model, { potential, samples }, { maxAttractors: 1 });
  const places = attractors
    .map(({ position: { GATA6, NANOG } }) => ({ GATA6, NANOG }))
    .sort((a, b) => a.GATA6 - b.GATA6);
  expect(places).toEqual([near({ GATA6: 1.053, NANOG: 1.231 }, 2), near({ GATA6: 2.171, NANOG: 0.006 }, 2)]);
}, 120_000);
