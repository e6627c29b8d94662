import { expect, it } from "vitest";
import { dormandPrince } from "../src/dormand-prince.ts";
import { solveOde } from "../src/index.ts";
import { rodas } from "../src/rodas.ts";

// In polar form r' = r(1 - r²) and θ' = 1.
const ring = {
  drift: ([x, y], out) => out.set([x * (1 - x * x - y * y) - y, y * (1 - x * x - y * y) + x]),
  jacobian: ([x, y], out) =>
    out.set([1 - 3 * x * x - y * y, -2 * x * y - 1, 1 - 2 * x * y, 1 - x * x - 3 * y * y]),
};
const exact = (time) =>
  [Math.cos(time), Math.sin(time)].map((part) => part / Math.sqrt(1 + 3 * Math.exp(-2 * time)));

it.each([
  ["Dormand-Prince", 5, dormandPrince(ring, Float64Array.of(1, 1))],
  ["RODAS", 4, rodas(ring, Float64Array.of(1, 1))],
])("%s converges with order %d at least", (_, order, method) => {
  const [coarse, fine] = [32, 64].map((steps) => {
    const [state, slope, next, nextSlope, error] = Array.from({ length: 5 }, () => new Float64Array(2));
    state.set(exact(0));
    for (let step = 0; step < steps; step++) {
      ring.drift(state, slope);
      method.attempt({ state, slope, next, nextSlope, error }, 2 / steps, false);
      state.set(next);
    }
    return Math.hypot(state[0] - exact(2)[0], state[1] - exact(2)[1]);
  });
  expect(Math.log2(coarse / fine)).toBeGreaterThan(order - 0.3);
});

it("gives the state at each requested time", () => {
  const times = [0, 0.3, 0.3, 7, 20];
  const { states, status } = solveOde({ ...ring, start: exact(0), times, relativeTolerance: 1e-10 });
  expect(status).toBe("finished");
  times.flatMap(exact).forEach((value, at) => expect(states[at]).toBeCloseTo(value, 8));
});

it("solves Robertson's stiff reactions in few steps, without a Jacobian", () => {
  const { states, steps } = solveOde({
    drift: ([a, b, c], out) =>
      out.set([-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b]),
    start: [1, 0, 0],
    times: [40, 1e11],
    absoluteTolerance: 1e-18,
  });
  // The published reference values of this standard problem.
  expect(states[0]).toBeCloseTo(0.7158270687, 7);
  expect(states[3] / 2.083340149701255e-8).toBeCloseTo(1, 4);
  expect(steps).toBeLessThan(5000);
});

it("says why it ended early", () => {
  const blowUp = solveOde({ drift: ([x], out) => out.set([x * x]), start: [1], times: [0.5, 2] });
  expect([blowUp.status, blowUp.states.length]).toEqual(["stalled", 1]);
  expect(blowUp.time).toBeCloseTo(1, 5);
  expect(solveOde({ drift: (_, out) => out.fill(NaN), start: [1], times: [1] }).status).toBe("stalled");
  const endless = { ...ring, start: exact(0), times: [Infinity] };
  expect(solveOde({ ...endless, maxSteps: 50 }).status).toBe("too-many-steps");
  const stopped = solveOde({ ...endless, onStep: (_, [x]) => x < 0 });
  expect(stopped.status).toBe("stopped");
  expect(stopped.state[0]).toBeCloseTo(exact(stopped.time)[0], 6);
});
