import { columnMoments, gridPoints } from "@eprnet/kernels";
import { compilePotential, exactPotential, relativeError } from "@eprnet/potentials";
import { contractViolations, runStage } from "@eprnet/stage";
import { describe, expect, it } from "vitest";
import { modelOf, spiral } from "@eprnet/dynamics/test/models";
import { gridSolver } from "../src/index.ts";

/** F = −(I + A)∇U for a skew A, which has the potential U at any noise. */
const rotating = (potential, [x, y], rotation, rest) =>
  modelOf({ x: `-(${x}) - ${rotation}*(${y})`, y: `-(${y}) + ${rotation}*(${x})` }, { potential, ...rest });
const tilted = (rest) =>
  rotating("(x^2 - 1)^2 + 0.2*x + cosh(y)", ["4*x*(x^2 - 1) + 0.2", "sinh(y)"], 2, rest);
const square = (low, high) => [0, 1].map(() => [low, high]);

async function solved(model, parameters = {}) {
  const { outputs, warnings } = await runStage(gridSolver, parameters, { model });
  const { potential } = outputs;
  const { estimatedError } = potential.representation.settings;
  return {
    potential,
    at: compilePotential(potential),
    estimatedError,
    codes: warnings.map(({ code }) => code),
  };
}

function errorOf(at, model, window = model.variables.map(({ range }) => range)) {
  const points = gridPoints(window, window.length === 1 ? 2001 : 101);
  return relativeError(
    at(points).value,
    compilePotential(exactPotential(model))(points).value,
    20 * model.noise,
  ).rRMSE;
}

describe("against exact potentials", () => {
  const correlated = {
    diffusion: [
      ["1", "0"],
      ["0.9", "sqrt(0.19)"],
    ],
    potential: "x^4/4 - x^2/2 + y^2/2",
    noise: 0.05,
  };
  const varying = {
    diffusion: [
      ["1", "0"],
      ["x/2", "sqrt(1 + y^2)"],
    ],
    potential: "(x^2 + y^2)/2",
  };
  it.each([
    [
      "a gradient system between walls",
      rotating("x^4 + x*y + y^2", ["4*x^3 + y", "x + 2*y"], 0, { walls: "both", range: [-0.5, 1] }),
    ],
    ["wells that reach beyond the range", tilted({ range: [-1, 1] }), square(-2.5, 2.5)],
    ["wells behind a barrier of 60 D", tilted({ noise: 0.02 })],
    ["narrow wells in a wide range", tilted({ range: [-12, 8], noise: 0.05 }), square(-2, 2)],
    [
      "a well outside the range",
      rotating("(x - 9)^2 + y^2", ["2*(x - 9)", "2*y"], 1, { noise: 0.01 }),
      [
        [8, 10],
        [-1, 1],
      ],
    ],
    [
      "a fast ring",
      modelOf(
        { x: "x*(1 - x^2 - y^2) - 10*y", y: "y*(1 - x^2 - y^2) + 10*x" },
        { noise: 0.01, potential: "(1 - x^2 - y^2)^2/4" },
      ),
    ],
    [
      "a winding valley whose rotation is trapped by the ends of the range",
      rotating(
        "(1 - x)^2/2 + 3*(y - sin(2*x))^2",
        ["x - 1 - 12*(y - sin(2*x))*cos(2*x)", "6*(y - sin(2*x))"],
        3,
        { noise: 0.05 },
      ),
    ],
    ["correlated noise", modelOf({ x: "x - x^3 - 1.9*y", y: "-0.1*(x - x^3) - y" }, correlated)],
    [
      "correlated noise that varies",
      // F = −a∇U + D ∇·a
      modelOf({ x: "-x - x*y/2", y: "-x^2/2 - (x^2/4 + 1 + y^2)*y + noise*(0.5 + 2*y)" }, varying),
    ],
    [
      "noise that vanishes at a wall",
      modelOf(
        { x: "1 - x" },
        { range: [0, 5], walls: "lower", noise: 0.5, diffusion: [["sqrt(x)"]], potential: "x - log(x)/2" },
      ),
    ],
    [
      "a saturating rate whose pole lies just outside the range",
      modelOf({ x: "0.5 - x/(0.1 + x)" }, { range: [0, 3], noise: 0.01, potential: "x/2 - log(0.1 + x)/10" }),
      [[-0.09, 1]],
    ],
    [
      "tails that fall as a power",
      modelOf({ x: "-x" }, { noise: 0.5, diffusion: [["sqrt(1 + x^2)"]], potential: "log(1 + x^2)" }),
      [[-200, 200]],
    ],
    [
      "one variable and a barrier of 250 D",
      modelOf({ x: "-4*x*(x^2 - 1) - 0.02" }, { noise: 0.004, potential: "(x^2 - 1)^2 + 0.02*x" }),
    ],
  ])("solves %s", async (_, model, window) => {
    const { at, estimatedError, codes } = await solved(model);
    expect(errorOf(at, model, window)).toBeLessThan(Math.min(1e-4, estimatedError + 1e-9));
    expect(codes).toEqual([]);
  });
});

it("holds the contract", async () => {
  expect(await contractViolations(gridSolver, {}, { model: spiral })).toEqual([]);
});

it("gives a minimum of 0, a gradient, samples, and NaN far away", async () => {
  const { at, potential } = await solved(spiral);
  const { value, gradient } = at(Float64Array.of(0, 0, 0.7, -1.1, 2.4, 2.4, 50, 0));
  expect([...value]).toEqual([expect.closeTo(0, 5), expect.closeTo(0.85, 4), NaN, NaN]);
  expect([...gradient.subarray(2, 6)]).toEqual([expect.closeTo(0.7, 4), expect.closeTo(-1.1, 4), NaN, NaN]);
  for (const spread of columnMoments(potential.samples, 2).deviation)
    expect(spread ** 2).toBeCloseTo(0.1, 1.7);
});

it("reaches as high as it is asked to", async () => {
  const { at } = await solved(spiral, { height: 60 });
  expect(at(Float64Array.of(2.4, 2.4)).value[0]).toBeCloseTo(5.76, 3);
});

it.each([
  [300, 1e-3],
  [1e-3, 1e3],
])("does not depend on units: lengths of %d and rates of %d", async (length, rate) => {
  const inUnits = (l, k) =>
    modelOf(
      { x: `${k * l}*(1/(1 + (2*y/${l})^4) - x/${l})`, y: `${k * l}*(0.9/(1 + (2*x/${l})^4) - y/${l})` },
      { range: [0, 2 * l], walls: "lower", noise: 0.01 * k * l * l },
    );
  const [plain, scaled] = [await solved(inUnits(1, 1)), await solved(inUnits(length, rate))];
  const points = gridPoints(square(0, 2), 41);
  const values = scaled.at(points.map((x) => x * length)).value.map((value) => value / (rate * length ** 2));
  expect(relativeError(values, plain.at(points).value, 0.2).rRMSE).toBeLessThan(1e-5);
});

describe("warnings", () => {
  it("says when the effort is too small for the tolerance, with an estimate that holds", async () => {
    const model = tilted({ noise: 0.05 });
    const { at, codes, estimatedError } = await solved(model, { effort: 0.01, tolerance: 1e-6 });
    expect(codes).toEqual(["grid-resolution"]);
    expect(errorOf(at, model)).toBeLessThan(estimatedError);
  });

  it.each([
    ["probability runs away", modelOf({ x: "x^3 - x" }), "grid-domain"],
    ["nothing holds it", modelOf({ x: "0" }), "grid-domain"],
    ["a barrier is beyond double precision", modelOf({ x: "x - x^3" }, { noise: 1e-4 }), "grid-barrier"],
  ])("disowns the result when %s", async (_, model, code) => {
    expect(await solved(model)).toMatchObject({ codes: [code], estimatedError: 1 });
  });

  it("says when the formulas end where U is low", async () => {
    expect((await solved(modelOf({ x: "0.5 - sqrt(x)" }, { range: [0, 3] }))).codes).toEqual(["grid-domain"]);
  });

  it.each([
    [modelOf({ x: "-x", y: "-y", z: "-z" }), "one or two variables"],
    [modelOf({ x: "-x", y: "-y" }, { diffusion: [["1"], ["0"]] }), "needs noise in every direction"],
    [modelOf({ x: "log(-1 - x^2)" }), "no value in most of the ranges"],
  ])("refuses what it cannot solve", async (model, message) => {
    await expect(solved(model)).rejects.toThrow(message);
  });
});

it("joins the ends of angles, around which a current runs", async () => {
  // A constant drift along y leaves a potential in x − y alone if x has it too.
  const open = modelOf(
    { x: "1 - sin(x - y)", y: "1 + sin(x - y)" },
    { potential: "-cos(x - y)", noise: 0.3 },
  );
  const model = {
    ...open,
    variables: open.variables.map((each) => ({ ...each, range: [0, 2 * Math.PI], walls: "periodic" })),
  };
  const { at, codes } = await solved(model);
  expect(errorOf(at, model, square(-4, 9))).toBeLessThan(1e-3);
  expect(codes).toEqual([]);
});

it("times a passage out of a shallow well from the attractor itself, as quadrature does", async () => {
  const noise = 0.25;
  const model = modelOf({ x: "-4*x*(x^2 - 1) + 0.9" }, { noise });
  const { attractors, rates } = (await runStage(gridSolver, {}, { model })).outputs.weighted.kinetics;
  const shallow = attractors.findIndex(([x]) => x < 0);
  const height = (x) => ((x * x - 1) ** 2 - 0.9 * x) / noise;
  const [[start], [end]] = [attractors[shallow], attractors[1 - shallow]];
  let [mass, time] = [0, 0];
  for (let x = -2, step = 1e-4; x < 0 || height(x) > height(end) + 1; x += step) {
    mass += Math.exp(-height(x)) * step;
    if (x > start) time += (mass * Math.exp(height(x)) * step) / noise;
  }
  expect(time * rates[0][2 * shallow + 1 - shallow]).toBeCloseTo(1, 1.4);
});
