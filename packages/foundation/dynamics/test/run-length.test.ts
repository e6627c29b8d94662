import { Random } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { relax } from "../src/run-length.ts";
import { modelOf } from "./models.ts";

/** Trajectories in wells at ±1, of which the left one leaks, and both may creep. */
function outcome(creep, homes) {
  const random = new Random("leak");
  const departures = Float64Array.from({ length: 4000 }, (_, at) => (at % 2) * 6000 * random.uniform());
  let time = 0;
  const states = () =>
    departures.map((departure) => (time < departure ? -1 : 1) + creep * time + 0.1 * random.normal());
  return relax({ model: modelOf({ x: "0" }), states }, (steps) => (time += steps), 4000, 4000, homes);
}

it("takes a leak between wells for a want of mixing, and only a drift within them for no steady state", () => {
  const homes = (states) => states.map(Math.sign);
  expect(outcome(0).steady).toBe(false);
  expect(outcome(0, homes)).toMatchObject({ steady: true, memory: expect.closeTo(0.6, 0) });
  expect(outcome(1e-4, homes).steady).toBe(false);
});
