import { wallErrors } from "@eprnet/accuracy";
import { Random } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { resolvingSide } from "../src/reduced/histogram.ts";

it("refines a histogram for a thin valley, and not for few samples", () => {
  const random = new Random("bins");
  const sideFor = (count, width) =>
    resolvingSide(
      new Float64Array(2 * count).map((_, at) => random.normal() * (at % 2 ? width : 1)),
      [
        [-5, 5],
        [-5, 5],
      ],
    );
  expect([sideFor(100_000, 1), sideFor(5000, 1), sideFor(100_000, 0.02)]).toEqual([80, 80, 320]);
});

it("finds V too low at a wall that lets probability in", () => {
  const variables = [{ name: "x", range: [0, 1], walls: "both", drift: "" }];
  // With F = −3 and V = x the flux runs down at 2: in at the upper wall, and out at the lower.
  const valuesAt = (points) => ({ force: points.map(() => -3), pull: points.map(() => 1) });
  const errors = wallErrors(
    { variables, noise: 0.5 },
    valuesAt,
    Float64Array.of(1.25, 0.5, -0.25),
    Float64Array.of(0.75, 0.5, 0.25),
  );
  expect([...errors]).toEqual([-2, 0, 2]);
});
