import { closing, columnMoments, concatenate, fixedThreads, mean, Random } from "@eprnet/kernels";
import { describe, expect, it } from "vitest";
import { ControlledEnsemble, poleWarning, validStates } from "../src/control/index.ts";
import { FixedStepEnsemble } from "../src/fixed-step-ensemble.ts";
import { survivors, uniformStates } from "../src/index.ts";
import { modelOf, spiral } from "./models.ts";

/** Runs for `time`, and returns the states at the ends of its last `frames` tenths. */
function run(
  model,
  { count = 2000, time, timeStep, frames = 5, start, threads = 1, Kind = ControlledEnsemble },
) {
  const random = new Random("control");
  const states = start
    ? new Float64Array(count * start.length).map((_, at) => start[at % start.length])
    : validStates(model, count, random);
  return closing(
    new Kind({ model, scheme: "heun", start: states, random, threads: fixedThreads(threads) }),
    (ensemble) => {
      const tenths = Array.from({ length: 10 }, () => {
        ensemble.advance(Math.round(time / timeStep / 10), timeStep, model.noise);
        return ensemble.states();
      });
      return concatenate(tenths.slice(-frames));
    },
  );
}

/** The mean and deviation of the density e^(−U/D) on an interval. */
function momentsOf(potential, noise, [low, high]) {
  const xs = Array.from({ length: 20_000 }, (_, at) => low + ((high - low) * (at + 0.5)) / 20_000);
  const least = Math.min(...xs.map(potential));
  const [total, first, second] = [0, 1, 2].map((power) =>
    mean(xs.map((x) => x ** power * Math.exp((least - potential(x)) / noise))),
  );
  return { mean: first / total, deviation: Math.sqrt(second / total - (first / total) ** 2) };
}

const lostShare = (states, size = 1) => 1 - (survivors(states, size).length * size) / states.length;
const saturating = modelOf({ x: "0.3 - x/(0.01 + x)" }, { range: [0, 0.1], noise: 0.001 });

describe("steady states, with a time step far too long for a fixed-step scheme", () => {
  it.each([
    [
      "beside a pole",
      saturating,
      { time: 10, timeStep: 1 },
      (x) => 0.7 * x - 0.01 * Math.log(0.01 + x),
      [-0.01, 0.1],
    ],
    [
      "of a double well",
      modelOf({ x: "x - x^3 + 0.1" }, { noise: 0.3 }),
      { time: 100, timeStep: 5 },
      (x) => x ** 4 / 4 - x ** 2 / 2 - 0.1 * x,
      [-3, 3],
    ],
    [
      "against a wall",
      modelOf({ x: "100*(0.02 - x)" }, { range: [0, 1], walls: "lower" }),
      { time: 1, timeStep: 0.1 },
      (x) => 50 * (x - 0.02) ** 2,
      [0, 1],
    ],
    [
      "pressed on a wall",
      modelOf({ x: "-1" }, { range: [0, 1], walls: "lower" }),
      { time: 10, timeStep: 0.2 },
      (x) => x,
      [0, 3],
    ],
    [
      "with noise that vanishes at a wall",
      modelOf({ x: "1 - x" }, { range: [0, 4], walls: "lower", noise: 0.3, diffusion: [["sqrt(x)"]] }),
      { time: 30, timeStep: 1 },
      (x) => x - 0.7 * Math.log(x),
      [0, 10],
    ],
    [
      "at the edge of a root's domain",
      modelOf({ x: "0.5 - sqrt(x)" }, { range: [-1, 2] }),
      { time: 20, timeStep: 0.1, count: 1000 },
      (x) => (2 / 3) * x ** 1.5 - x / 2,
      [0, 5],
    ],
    [
      "across a zero of a divisor that is no pole",
      modelOf({ x: "1 - x/(1 - exp(-x))" }, { range: [0.5, 2] }),
      { time: 60, timeStep: 1 },
      (x) => x ** 2 / 4 + x ** 3 / 36 - x ** 5 / 3600,
      [-3, 3],
    ],
  ])("is right %s", (_, model, options, potential, interval) => {
    const states = run(model, options);
    const [found, exact] = [columnMoments(states, 1), momentsOf(potential, model.noise, interval)];
    expect(Math.abs(found.mean[0] - exact.mean) / exact.deviation).toBeLessThan(0.05);
    expect(Math.abs(found.deviation[0] / exact.deviation - 1)).toBeLessThan(0.05);
  });

  it("takes long steps in a stiff well whose bottom is on a wall", () => {
    const model = modelOf({ x: "-1000*x" }, { range: [0, 1], walls: "lower" });
    const options = { model, scheme: "heun", random: new Random("wall"), threads: fixedThreads(1) } as const;
    closing(new ControlledEnsemble({ ...options, start: new Float64Array(8000).fill(0.02) }), (ensemble) => {
      ensemble.advance(100, 0.01, model.noise);
      ensemble.advance(100, 0.01, model.noise);
      expect(mean(ensemble.subSteps())).toBeLessThan(150);
      // A half-normal law with σ² = D/1000.
      expect(mean(ensemble.states()) / (0.01 * Math.sqrt(2 / Math.PI))).toBeCloseTo(1, 1.3);
    });
  });

  it("settles on a time step that bounds the work when a few trajectories are on a fast cycle", () => {
    const [growth, turning] = ["(x - u^2 - v^2)", "20*(x + 1)^2"];
    const model = modelOf(
      { x: "x - x^3", u: `${growth}*u - ${turning}*v`, v: `${growth}*v + ${turning}*u` },
      { noise: 1e-4 },
    );
    const start = concatenate(
      Array.from({ length: 64 }, (_, at) => Float64Array.from(at < 16 ? [1, 1, 0] : [-1, 0, 0])),
    );
    const options = { model, start, random: new Random("few"), threads: fixedThreads(1) };
    closing(new ControlledEnsemble(options), (ensemble) => {
      ensemble.advance(100, ensemble.settle(model.noise), model.noise);
      expect(survivors(ensemble.states(), 3)).toHaveLength(64);
      expect(mean(ensemble.subSteps())).toBeLessThan(800);
    });
  });

  it("keeps both the fast and the slow mode of a fast reversible reaction", () => {
    // x + y relaxes at the rate 1, and x − y at 2001.
    const model = modelOf({ x: "1000*(y - x) - x", y: "1000*(x - y) - y" });
    const states = run(model, { time: 20, timeStep: 0.05 });
    const modes = states.map(
      (value, at) => (at % 2 === 0 ? value + states[at + 1] : value - states[at - 1]) / Math.SQRT2,
    );
    const [slow, fast] = columnMoments(modes, 2).deviation;
    expect(Math.abs(slow / Math.sqrt(0.1) - 1)).toBeLessThan(0.03);
    expect(Math.abs(fast / Math.sqrt(0.1 / 2001) - 1)).toBeLessThan(0.03);
  });

  it("is needed: a fixed step jumps the pole", () => {
    const states = run(saturating, { time: 10, timeStep: 0.02, Kind: FixedStepEnsemble });
    expect(mean(states.map((x) => Number(!(x > -0.01))))).toBeGreaterThan(0.2);
  });
});

it("covers exactly the time that is asked for, with order 2", () => {
  const logistic = modelOf({ x: "x*(1 - x)" }, { noise: 0 });
  const [coarse, fine] = [0.1, 0.05].map((timeStep) =>
    Math.abs(
      run(logistic, { count: 1, start: [0.1], time: 2, timeStep, frames: 1 })[0] - 1 / (1 + 9 * Math.exp(-2)),
    ),
  );
  expect(Math.log2(coarse / fine)).toBeCloseTo(2, 0.7);
});

it("brings each trajectory to its own end, when their sub-steps differ in number and the last task is not full", () => {
  const model = modelOf({ x: "-x^3", y: "1" }, { range: [-50, 50] });
  const starts = Array.from({ length: 37 }, (_, at) => [at % 3 ? 0.1 + at / 100 : 10 + at, at]);
  const options = {
    model,
    start: Float64Array.from(starts.flat()),
    random: new Random(1),
    threads: fixedThreads(2),
  };
  closing(new ControlledEnsemble(options), (ensemble) => {
    ensemble.advance(20, 0.05, 0);
    const states = ensemble.states();
    starts.forEach(([x, y], at) => {
      expect(states[2 * at] * Math.sqrt(2 + 1 / x ** 2)).toBeCloseTo(1, 1);
      expect(states[2 * at + 1]).toBeCloseTo(y + 1, 8);
    });
    expect(Math.max(...ensemble.subSteps())).toBeGreaterThan(1.5 * Math.min(...ensemble.subSteps()));
  });
});

it("reads state-dependent noise as Itô does", () => {
  const model = modelOf({ x: "0" }, { diffusion: [["0.6*x", "0.8*x"]] });
  const states = run(model, { count: 40_000, start: [1], time: 1, timeStep: 0.1, frames: 1 });
  expect(mean(states)).toBeCloseTo(1, 2);
  expect(mean(states.map((x) => x * x))).toBeCloseTo(Math.exp(0.2), 1.5);
});

it("gives the same bytes on any number of threads", () => {
  const [one, three] = [1, 3].map((threads) =>
    run(saturating, { count: 301, time: 1, timeStep: 0.1, threads }),
  );
  expect(three).toEqual(one);
  expect(new Set(one).size).toBe(one.length);
});

it.each([
  ["run away", modelOf({ x: "x^3 - x" }, { noise: 1e-4 }), 0.5],
  ["fall into a pole", modelOf({ x: "(x - 0.5)*(1.5 - x)/x" }, { range: [0, 2], noise: 1e-4 }), 0.25],
])("counts as lost those that %s", (_, model, share) => {
  const start = uniformStates(model, 1000, new Random("lost"));
  expect(
    Math.abs(lostShare(run(model, { count: 1, start, time: 10, timeStep: 0.1, frames: 1 })) - share),
  ).toBeLessThan(0.05);
});

it("finds a time step in the model's own units", () => {
  const [slow, fast] = [1e-3, 1e3].map((rate) => {
    const model = modelOf({ x: `${rate}*(y - x^3)`, y: `${rate}*1000*(x/2 - y)` }, { noise: 0.05 * rate });
    const random = new Random("settle");
    const options = {
      model,
      scheme: "heun",
      start: validStates(model, 200, random),
      random,
      threads: fixedThreads(1),
    };
    return rate * closing(new ControlledEnsemble(options), (ensemble) => ensemble.settle(model.noise));
  });
  expect(slow / fast).toBeCloseTo(1, 0.5);
  // An explicit scheme would be unstable beyond 0.002.
  expect(slow).toBeGreaterThan(0.02);
});

describe("valid states", () => {
  const draw = (model, count = 500) => validStates(model, count, new Random("valid"));
  const withInitial = (model, ...values) => ({
    ...model,
    variables: model.variables.map((variable, axis) => ({ ...variable, initial: values[axis] })),
  });
  const halved = modelOf({ x: "0.01/(x - y) - x", y: "-y" });

  it("are the uniform ones for a smooth model", () => {
    expect(draw(spiral)).toEqual(uniformStates(spiral, 500, new Random("valid")));
  });

  it.each([
    ["a logarithm's domain", modelOf({ x: "-log(x - 1)" }), 1, 2],
    ["the larger side of a pole", modelOf({ x: "1/(x - 1.5) - x" }), -2, 1.5],
    ["the side of the initial value", withInitial(modelOf({ x: "1/(x - 1.5) - x" }), 1.8), 1.5, 2],
    ["the region that no pole attracts", modelOf({ x: "(x - 0.5)*(1.5 - x)/x" }, { range: [0, 2] }), 0.5, 2],
  ])("fill %s", (_, model, low, high) => {
    const states = draw(model);
    expect([Math.min(...states), Math.max(...states)]).toEqual([
      expect.closeTo(low, 1),
      expect.closeTo(high, 1),
    ]);
  });

  it("put a few beyond a pole whose proper side is uncertain, and warn of them", () => {
    expect(poleWarning(halved, draw(halved)).message).toMatch(/^4.0% .* x - y < 0/);
    expect(poleWarning(halved, draw(withInitial(halved, 1, 0)))).toBeUndefined();
  });

  it("spread from the initial state where chance finds none", () => {
    const disc = modelOf({ x: "sqrt(1e-6 - x^2 - y^2)", y: "-y" });
    expect(() => draw(disc, 20)).toThrow("No state was found");
    const states = draw(withInitial(disc, 0, 0), 20);
    expect(new Set(states).size).toBe(40);
    expect(Math.max(...states.map(Math.abs))).toBeLessThan(1e-3);
  });
});
