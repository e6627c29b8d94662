import { closing, columnMoments, fixedThreads, mean, Random } from "@eprnet/kernels";
import { describe, expect, it } from "vitest";
import { FixedStepEnsemble } from "../src/fixed-step-ensemble.ts";
import { modelOf } from "./models.ts";

function endStates(model, { scheme = "heun", start = 1, count = 400_001, time = 1, steps }) {
  const options = {
    model,
    scheme,
    start: new Float64Array(count * model.variables.length).fill(start),
    random: new Random(steps),
    threads: fixedThreads(2),
  };
  return closing(new FixedStepEnsemble(options), (ensemble) => {
    ensemble.advance(steps, time / steps, model.noise);
    return ensemble.states();
  });
}

describe("the Ornstein-Uhlenbeck process", () => {
  const model = modelOf({ x: "-x" }, { noise: 0.5 });
  const exact = { mean: Math.exp(-1), variance: 0.5 * (1 - Math.exp(-2)) };
  function standardErrors(states) {
    const moments = columnMoments(states, 1);
    return Math.max(
      Math.abs(moments.mean[0] - exact.mean) / Math.sqrt(exact.variance / states.length),
      Math.abs(moments.deviation[0] ** 2 - exact.variance) / (exact.variance * Math.sqrt(2 / states.length)),
    );
  }

  it.each([
    ["euler", 500],
    ["heun", 25],
  ])("has its exact moments under %s", (scheme, steps) => {
    expect(standardErrors(endStates(model, { scheme, steps }))).toBeLessThan(4);
  });

  it("fails the same test with a coarse step", () => {
    expect(standardErrors(endStates(model, { scheme: "euler", steps: 10 }))).toBeGreaterThan(8);
  });

  it.each([
    ["euler", 1],
    ["heun", 2],
  ])("converges under %s with weak order %d", (scheme, order) => {
    // The steady variance depends on how the scheme treats the noise, which the mean does not.
    const [coarse, fine] = [0.4, 0.2].map((step) => {
      const states = endStates(model, {
        scheme,
        start: 0,
        count: 3_000_000,
        time: 4.8,
        steps: Math.round(4.8 / step),
      });
      return Math.abs(mean(states.map((x) => x * x)) - 0.5);
    });
    expect(Math.abs(Math.log2(coarse / fine) - order)).toBeLessThan(0.35);
  });
});

it("keeps the exponential law between reflecting walls", () => {
  const states = endStates(modelOf({ x: "-0.2" }, { range: [0, 1], walls: "both" }), {
    count: 20_000,
    time: 8,
    steps: 4000,
  });
  expect(states.every((x) => x >= 0 && x <= 1)).toBe(true);
  expect(Math.abs(mean(states) - (0.5 - 1 / Math.expm1(2)))).toBeLessThan(0.007);
});

it("reads state-dependent noise as Itô does", () => {
  const states = endStates(modelOf({ x: "0" }, { diffusion: [["0.6*x", "0.8*x"]] }), { steps: 100 });
  expect(mean(states)).toBeCloseTo(1, 2);
  expect(mean(states.map((x) => x * x))).toBeCloseTo(Math.exp(0.2), 2);
});

describe("single precision", () => {
  const isRounded = (states) => states.every((x) => Math.fround(x) === x);

  it("is used where it gives the same step, and keeps to walls that it cannot represent", () => {
    expect(isRounded(endStates(modelOf({ x: "-x + sin(x)" }), { count: 640, steps: 50 }))).toBe(true);
    const walled = modelOf({ x: "-0.01" }, { range: [0.7, 1], walls: "both", noise: 5e-6 });
    expect(endStates(walled, { start: 0.7, steps: 10 }).every((x) => x >= 0.7)).toBe(true);
  });

  it.each([
    ["a state far from 0", "1e7 - x", 1e7],
    ["terms that cancel", "(1e9 - x) - 1e9", 0],
    ["a power that overflows later", "-x*(1 + (9*x)^60)/(1 + 1.0000001*(9*x)^60)", 0],
  ])("gives way to double for %s", (_, drift, start) => {
    const model = modelOf({ x: drift }, { noise: 0.5, range: [start - 3, start + 3] });
    const states = endStates(model, { start, count: 40_000, time: 4, steps: 400 });
    expect(columnMoments(states, 1).deviation[0] ** 2).toBeCloseTo(0.5, 1.6);
    expect(isRounded(states)).toBe(false);
  });
});
