import { wallErrors } from "@eprnet/accuracy";
import { equationsOf, fieldOf } from "@eprnet/dynamics";
import { modelOf } from "@eprnet/dynamics/test/models";
import { Random, range } from "@eprnet/kernels";
import { compilePotential, exactPotential } from "@eprnet/potentials";
import { expect, it } from "vitest";
import { evidenceFor } from "../src/density-rows.ts";
import { domainOf } from "../src/domain.ts";
import { collocationPoints, firstPoints, movePoints } from "../src/gauss-newton/points/collocation.ts";
import { fluxHelps } from "../src/gauss-newton/terms/flux.ts";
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

it("puts rows on a pass in many variables, also where the wells need no flux rows", () => {
  const others = ["a", "b", "c", "d", "e", "f"];
  const model = modelOf(
    { x: "x - x^3", ...Object.fromEntries(others.map((name) => [name, `-${name}`])) },
    { noise: 0.02, potential: `(x^2 - 1)^2/4 + (${others.map((name) => `${name}^2`).join(" + ")})/2` },
  );
  const random = new Random("passes");
  function drawn(noise) {
    const points = Array.from(range(1000), (row) => [
      (-1) ** row + Math.sqrt(noise / 2) * random.normal(),
      ...others.map(() => Math.sqrt(noise) * random.normal()),
    ]);
    return { points: Float64Array.from(points.flat()), trajectory: range(1000), noise };
  }
  const [samples, hot] = [0.02, 0.06].map(drawn);
  const problem = { ...model, model, field: fieldOf(equationsOf(model)), samples, enhanced: [hot] };
  const [domain, evaluate] = [domainOf(problem, 0), compilePotential(exactPotential(model))];
  const iteration = {
    problem,
    domain,
    evidence: evidenceFor(problem, random),
    reach: domain.coverage,
    evaluate,
    heights: (points) => evaluate(points).value.map((value) => value / model.noise),
    random,
  };
  const [moving, phase] = [firstPoints(domain, random), { traces: true, hotShare: 1 }];
  movePoints(moving, iteration, phase, 0);
  const xs = collocationPoints(moving, iteration, phase, 400).filter((_, at) => at % 7 === 0);
  expect(fluxHelps(iteration)).toBe(false);
  expect(xs.filter((x) => Math.abs(x) < 0.3).length).toBeGreaterThan(60);
});
