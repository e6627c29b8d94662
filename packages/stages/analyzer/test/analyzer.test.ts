import { modelOf } from "@eprnet/dynamics/test/models";
import { gridPoints } from "@eprnet/kernels";
import { coverageOf, exactPotential } from "@eprnet/potentials";
import { contractViolations } from "@eprnet/stage";
import { describe, expect, it } from "vitest";
import { analyzer } from "../src/index.ts";
import { limitSetsOf } from "../src/reduced-force.ts";
import { analyse, doubleWell, samplesOf } from "./cases.ts";

const line = (noise) =>
  modelOf({ x: "-4*x*(x^2 - 1) + 0.3" }, { potential: "(x^2 - 1)^2 - 0.3*x + 0.3", noise });

/** A stable point, an unstable cycle at r² = 1 and a stable one at r² = 3, with a barrier of 2/3 each way. */
const rings = modelOf(
  { x: "-x*(r - 1)*(r - 3) - 2*y", y: "-y*(r - 1)*(r - 3) + 2*x" },
  { definitions: { r: "x^2 + y^2" }, potential: "(r^3/3 - 2*r^2 + 3*r)/2", noise: 0.15 },
);

it("holds the contract", async () => {
  const model = line(0.4);
  const inputs = { model, samples: await samplesOf(model), potential: exactPotential(model) };
  expect(await contractViolations(analyzer, { passageSteps: 1e6 }, inputs)).toEqual([]);
});

describe("the action is the known one", () => {
  const slope = "4*x*(x^2 - 1)";
  it.each([
    ["under strong rotation", doubleWell(3), 1],
    [
      "in a stiff, curved valley",
      modelOf(
        { x: `-${slope} + 2000*x*(y - x^2)`, y: "-1000*(y - x^2)" },
        { potential: "(x^2 - 1)^2 + 500*(y - x^2)^2" },
      ),
      1,
    ],
    [
      "when the noise depends on the state",
      modelOf(
        { x: `-s^2*${slope} - y`, y: `-(1 + x^2)*y + ${slope}` },
        {
          definitions: { s: "1 + sin(2*x + y)/2" },
          diffusion: [
            ["s", "0"],
            ["0", "sqrt(1 + x^2)"],
          ],
          potential: "x^2 + y^2",
        },
      ),
      1,
    ],
    [
      "between states that press on walls",
      modelOf(
        { x: "4*x", y: "-y - 2" },
        { range: [-1, 1], walls: "both", potential: "3.5 - 2*x^2 + y^2/2 + 2*y", noise: 0.4 },
      ),
      2,
    ],
    ["between a cycle and a point", rings, 2 / 3],
  ])("%s", async (_, model, action) => {
    const { transitions, codes } = await analyse(model);
    expect(transitions.map((transition) => transition.action)).toEqual(
      [0, 1].map(() => expect.closeTo(action, 2)),
    );
    expect(codes).toEqual([]);
  });
});

it("leaves a line of symmetry when a path beside it is cheaper", async () => {
  // Maier and Stein's system: the path along the axis costs exactly 1/4.
  const model = modelOf({ x: "x - x^3 - 10*x*y^2", y: "-(1 + x^2)*y" }, { potential: "x^2 + y^2" });
  expect((await analyse(model)).transitions[0].action).toBeLessThan(0.2);
});

it("says which variable moves first", async () => {
  const model = modelOf(
    { follower: "(leader - follower)/5", leader: "leader - leader^3" },
    { potential: "leader^2" },
  );
  const { order } = (await analyse(model)).transitions[0];
  expect(order.map(({ variable }) => variable)).toEqual(["leader", "follower"]);
});

it("does not take the slow part of a cycle for a point", async () => {
  // The angle obeys θ′ = 1.001 − sin θ, so nearly all of the period is spent at the top.
  const model = modelOf(
    { x: "x*(1 - r) - y*turn", y: "y*(1 - r) + x*turn" },
    { definitions: { r: "x^2 + y^2", turn: "1.001 - y/sqrt(r)" }, potential: "(r - 1)^2/4", noise: 0.01 },
  );
  const period = (2 * Math.PI) / Math.sqrt(1.001 ** 2 - 1);
  expect((await analyse(model)).attractors).toMatchObject([
    { kind: "cycle", period: expect.closeTo(period, 1) },
  ]);
});

it("lists a ring of fixed points as one attractor, and warns", async () => {
  const model = modelOf(
    { x: "x*(1 - x^2 - y^2)", y: "y*(1 - x^2 - y^2)" },
    { potential: "(x^2 + y^2 - 1)^2/4", noise: 0.02 },
  );
  const { attractors, landscape, codes } = await analyse(model);
  expect([attractors.map(({ kind }) => kind), landscape.minima.length, codes]).toEqual([
    ["other"],
    1,
    ["analysis-neutral-states"],
  ]);
});

it("warns once of two lines of fixed points", async () => {
  const model = modelOf({ x: "x - x^3", y: "0" }, { walls: "both", potential: "(x^2 - 1)^2/4" });
  const { attractors, codes } = await analyse(model);
  expect(attractors.map(({ nature }) => nature)).toEqual(["continuum", "continuum"]);
  expect(codes.filter((code) => code === "analysis-neutral-states")).toHaveLength(1);
});

it("agrees with quadrature in one variable, in the limit of weak noise", async () => {
  const noise = 0.03;
  const { attractors, saddles, transitions } = await analyse(line(noise));
  const [deep, shallow] = attractors.map(({ position }) => position.x);
  // T = ∫ e^(U(y)/D) ∫ e^(−U(z)/D) dz dy / D, from the left well to the right.
  let [mass, leftMass, time] = [0, 0, 0];
  for (let x = -2, step = 1e-4; x < 2; x += step) {
    const weight = Math.exp(-((x * x - 1) ** 2 - 0.3 * x) / noise);
    mass += weight * step;
    if (x < saddles[0].position.x) leftMass = mass;
    if (x > shallow && x < deep) time += (mass * step) / weight / noise;
  }
  expect(attractors[1].probability / (leftMass / mass)).toBeCloseTo(1, 1);
  expect(transitions[1].passageTime.method).toBe("asymptotic");
  expect(transitions[1].passageTime.value / time).toBeCloseTo(1, 1);
});

it("does not depend on units", async () => {
  // x = 300 + 100·X, y = Y/1000, and time runs a thousand times slower.
  const base = doubleWell(0.5);
  const scaled = {
    ...base,
    definitions: { X: "(x - 300)/100", Y: "1000*y", slope: "4*X*(X^2 - 1)" },
    variables: [
      { name: "x", drift: "0.1*(-slope - 0.5*Y)", range: [100, 500], walls: "none" },
      { name: "y", drift: "1e-6*(-Y + 0.5*slope)", range: [-0.002, 0.002], walls: "none" },
    ],
    diffusion: [
      ["100", "0"],
      ["0", "0.001"],
    ],
    noise: 2e-4,
    potential: "((X^2 - 1)^2 + Y^2/2)/1000",
  };
  const [plain, odd] = [await analyse(base), await analyse(scaled)];
  expect(odd.attractors.map(({ position }) => position.x)).toEqual(
    [200, 400].map((x) => expect.closeTo(x, 4)),
  );
  expect(odd.landscape.barriers[0].heightOverNoise).toBeCloseTo(5, 3);
  expect(odd.transitions[0].actionOverNoise).toBeCloseTo(plain.transitions[0].actionOverNoise, 2);
  expect(odd.transitions[0].passageTime.value / plain.transitions[0].passageTime.value / 1000).toBeCloseTo(
    1,
    2,
  );
});

it("finds the passes of a full and a reduced landscape in four variables", async () => {
  const model = modelOf(
    { x: "-4*x*(x^2 - 1) + 4*x*(y - x^2)", y: "-2*(y - x^2)", z: "-z", w: "-w" },
    { potential: "(x^2 - 1)^2 + (y - x^2)^2 + (z^2 + w^2)/2", noise: 0.2 },
  );
  const reduced = exactPotential(
    modelOf({ z: "0", x: "0" }, { potential: "(x^2 - 1)^2 + z^2/2", noise: 0.2 }),
  );
  const { landscape, reducedLandscape, samplesMixed, probabilitySource } = await analyse(model, { reduced });
  expect([samplesMixed, probabilitySource]).toEqual([false, "actions"]);
  expect(landscape.passes).toMatchObject([
    { potential: expect.closeTo(1, 4), position: { y: expect.closeTo(0, 3) } },
  ]);
  expect(reducedLandscape.passes).toMatchObject([{ name: "rP1", potential: expect.closeTo(1, 4) }]);
  expect(new Set(reducedLandscape.minima.map(({ attractor }) => attractor))).toEqual(new Set(["A1", "A2"]));
});

it("flags a pass that lies outside the covered region", async () => {
  const model = doubleWell(0.5, 0.02);
  const samples = await samplesOf(model, { duration: 20 });
  const potential = { ...exactPotential(model), coverage: coverageOf(samples.points, 2) };
  const { landscape, codes } = await analyse(model, { samples, potential });
  expect(landscape.passes).toMatchObject([{ extrapolated: true }]);
  expect(codes).toEqual(["analysis-pass-extrapolated"]);
});

it("takes a shallow dip high up for a ripple only when the potential was fitted", async () => {
  const model = modelOf({ x: "-x" }, { potential: "x^2/2 - 0.17*exp(-((x - 1.1)/0.1)^2)" });
  const coverage = coverageOf(gridPoints([[-2, 2]], 200), 1);
  const counts = [];
  for (const potential of [exactPotential(model), { ...exactPotential(model), coverage }])
    counts.push((await analyse(model, { potential })).landscape.minima.length);
  expect(counts).toEqual([2, 1]);
});

it("finds the stable and unstable limit sets of a force", () => {
  const force = (points) =>
    points.map((value, at) => {
      const r = points[at & ~1] ** 2 + points[at | 1] ** 2;
      return -value * (r - 1) * (r - 3) + (at % 2 ? 2 : -2) * points[at ^ 1];
    });
  const samples = gridPoints(
    [
      [-2, 2],
      [-2, 2],
    ],
    15,
  );
  const { limitSets } = limitSetsOf(force, rings.variables, samples, (point) => Math.hypot(...point) < 3);
  expect(
    limitSets.map(({ kind, stability, position: { x, y } }) => [kind, stability, x * x + y * y]),
  ).toEqual([
    ["point", "stable", expect.closeTo(0, 4)],
    ["cycle", "stable", expect.closeTo(3, 2)],
    ["cycle", "unstable", expect.closeTo(1, 2)],
  ]);
});

it("leaves out a fixed point that lies beyond a pole", async () => {
  // x = −3 is stable too, but no trajectory from x = 1 crosses the pole at −1.
  const free = modelOf(
    { x: "4/(1 + x)^2 - 1 - max(0, -1 - x)*(x + 3)*2" },
    { range: [-4, 4], potential: "(x - 1)^2", noise: 0.01 },
  );
  const model = { ...free, variables: [{ ...free.variables[0], initial: 1 }] };
  expect((await analyse(model)).attractors.map(({ position }) => position.x)).toEqual([expect.closeTo(1, 6)]);
});

it("warns, and gives the rest, when a part fails", async () => {
  const model = line(0.2);
  const potential = {
    ...exactPotential(model),
    representation: { form: "unknown", settings: null, arrays: {} },
  };
  const { attractors, transitions, landscape, codes } = await analyse(model, { potential });
  expect([attractors.length, transitions.length, landscape, codes]).toEqual([
    2,
    2,
    undefined,
    ["analysis-failed"],
  ]);
});

it("gives no wells, barriers or heights of a potential that failed its tests", async () => {
  const scored = (code) => ({
    score: { variables: ["x", "y"], checks: [{ code, label: "", value: 1, limit: 0.2 }] },
  });
  const [failed, unlike] = [
    await analyse(doubleWell(0.5), scored("density")),
    await analyse(doubleWell(0.5), scored("large-error")),
  ];
  expect([failed.landscape, failed.flux, failed.attractors[0].potential, failed.transitions.length]).toEqual([
    undefined,
    undefined,
    null,
    2,
  ]);
  expect(unlike.landscape.barriers).toHaveLength(2);
});
