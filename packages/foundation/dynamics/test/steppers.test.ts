import { closing, fixedThreads, gridPoints, mean, Random } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { openEnsemble } from "../src/index.ts";
import { modelOf } from "./models.ts";

const NODES = 4000;

/** dx = F dt + √(2D) σ dw between walls at 0 and 2, with σ² = floor + slope·x. A floor of 0 makes the noise vanish on the wall. */
function randomCase(seed, hasRoot) {
  const random = new Random("steppers", seed);
  const between = (low, high) => Number((low + (high - low) * random.uniform()).toFixed(3));
  const [source, decay, wave] = [between(0.3, 0.8), between(0.8, 1.6), between(-0.2, 0.2)];
  const [floor, slope, noise] = [hasRoot ? 0 : between(0.1, 0.5), between(0.5, 1.5), between(0.08, 0.2)];
  const model = modelOf(
    { x: `${source} - ${decay}*x + ${wave}*x*(1 - x)*(3 - x)` },
    {
      range: [0, 2],
      walls: "both",
      noise,
      diffusion: [[hasRoot ? `sqrt(${slope}*x)` : `(${floor} + ${slope}*x)*0.8`]],
    },
  );
  const spread = (x) => noise * (hasRoot ? slope * x : (0.8 * (floor + slope * x)) ** 2);
  const step = 2 / NODES;
  const nodes = gridPoints([[step / 2, 2 - step / 2]], NODES);
  let exponent = 0;
  const scales = nodes.map((x) => {
    const rise = ((source - decay * x + wave * x * (1 - x) * (3 - x)) / spread(x)) * step;
    return Math.exp((exponent += rise) - rise / 2);
  });
  let mass = 0;
  const below = nodes.map((x, at) => (mass += (scales[at] / spread(x)) * step));
  const quantileAt = (share) => nodes[below.findIndex((part) => part > share * mass)];
  const timeBetween = (from, to) =>
    nodes.reduce((sum, x, at) => sum + (x > from && x < to ? (below[at] / scales[at]) * step : 0), 0);
  return { model, spread, quantileAt, timeBetween };
}

const open = (method, model, count, start, more = {}) =>
  openEnsemble(method, {
    model,
    start: new Float64Array(count).fill(start),
    random: new Random(method),
    threads: fixedThreads(2),
    ...more,
  });

const cases = [0, 1].flatMap((seed) => [
  ["euler", seed, false],
  ["heun", seed, false],
  ["controlled", seed, false],
  ["controlled", seed, true],
]);

it.each(cases)(
  "%s steps have the exact density and passage time of random model %i (root noise: %s)",
  (method, seed, hasRoot) => {
    const { model, spread, quantileAt, timeBetween } = randomCase(seed, hasRoot);
    const [count, start, end] = [6144, quantileAt(0.2), quantileAt(0.85)];
    closing(open(method, model, count, start), (ensemble) => {
      const timeStep = ensemble.settle(model.noise);
      const frames = Array.from({ length: 8 }, (_, frame) => {
        ensemble.advance(Math.ceil((frame ? 1.5 : 5) / timeStep), timeStep, model.noise);
        return [...ensemble.states()];
      }).flat();
      for (const share of [0.02, 0.2, 0.5, 0.8, 0.98]) {
        const level = quantileAt(share);
        // Heun's long step does not resolve the layer within one kick of a wall.
        if (method === "heun" && level < Math.sqrt(2 * spread(0) * timeStep)) continue;
        expect(Math.abs(mean(frames.map((x) => Number(x < level))) - share), `at ${share}`).toBeLessThan(
          0.025 * Math.sqrt(share * (1 - share)),
        );
      }

      // A path is seen only after each step, which moves the level by 0.5826 of a step's spread (Broadie, Glasserman and Kou).
      const seen = timeStep / 2;
      const level = end - 0.5826 * Math.sqrt(2 * spread(end) * seen);
      ensemble.place(new Float64Array(count).fill(start));
      let [waiting, time] = [[...Array(count).keys()], 0];
      while (waiting.length > count / 500) {
        time += seen * waiting.length;
        ensemble.advance(1, seen, model.noise);
        const states = ensemble.states();
        waiting = waiting.filter((row) => states[row] < level);
      }
      expect(Math.abs(time / count / timeBetween(start, end) - 1)).toBeLessThan(0.05);
    });
  },
);

it.each(["heun", "controlled"])(
  "tilted %s steps, weighted by Girsanov's ratio, have the untilted mean",
  (method) => {
    const model = modelOf({ x: "-x" }, { noise: 0.1 });
    let layout;
    closing(
      open(method, model, 16_384, 1, { isTilted: true, extend: (_, made) => (layout = made) }),
      (ensemble) => {
        const [memory] = ensemble.arrays();
        const fieldOf = (row, back) =>
          (ensemble.addressOf(row) - layout.states + (layout.length / layout.lanes - back) * layout.stride) /
          8;
        for (let row = 0; row < ensemble.count; row++) memory[fieldOf(row, 2)] = 0.7;
        ensemble.advance(20, 0.05, model.noise);
        const states = ensemble.states();
        const weights = states.map((_, row) => Math.exp(memory[fieldOf(row, 1)]));
        expect(mean(states)).toBeCloseTo(Math.exp(-1) + 0.7 * Math.sqrt(0.2) * (1 - Math.exp(-1)), 2);
        expect(mean(weights)).toBeCloseTo(1, 1.4);
        expect(mean(states.map((x, row) => x * weights[row])) / mean(weights)).toBeCloseTo(Math.exp(-1), 1.8);
      },
    );
  },
);

it.each(["heun", "controlled"])(
  "%s steps keep the mean of a state that the drift presses on a wall",
  (method) => {
    const model = modelOf({ x: "-0.5 - x" }, { range: [0, 5], walls: "lower", noise: 0.2 });
    const nodes = gridPoints([[5e-4, 5 - 5e-4]], 5000);
    const density = nodes.map((x) => Math.exp(-((x + 0.5) ** 2) / 0.4));
    closing(open(method, model, 16_384, 0.5), (ensemble) => {
      ensemble.advance(30, 0.2, model.noise);
      expect(mean(ensemble.states())).toBeCloseTo(
        mean(density.map((p, at) => p * nodes[at])) / mean(density),
        2,
      );
    });
  },
);
