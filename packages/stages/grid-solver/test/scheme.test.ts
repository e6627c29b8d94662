import { Random, range } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { modelOf } from "@eprnet/dynamics/test/models";
import { Elimination } from "../src/elimination.ts";
import { meshOf, pointsAt } from "../src/mesh.ts";
import { fokkerPlanckOf } from "../src/equation.ts";
import { relax } from "../src/relax.ts";

const squareMesh = (side, places = range(side * side)) =>
  meshOf(
    [0, 1].map(() => Float64Array.from(range(side + 1), (face) => (2 * face) / side - 1)),
    [...places],
    { isDefined: (points) => new Uint8Array(points.length / 2).fill(1), periodic: [] },
  );

it("balances every cell of a chain with holes, over a hundred decades", () => {
  const random = new Random("chain");
  const mesh = squareMesh(
    41,
    range(41 * 41).filter((place) => place % 2 === 0 || (place % 41) % 2 === 0 || random.uniform() < 0.7),
  );
  const rates = Float64Array.from(mesh.neighbours, (other, side) =>
    other < 0 ? 0 : Math.exp(random.normal() - (side % 4 === 1 ? 7 : 0)),
  );
  const weights = new Elimination(mesh).solve(rates);
  expect(Math.log10(Math.max(...weights) / Math.min(...weights))).toBeGreaterThan(100);
  weights.forEach((weight, cell) => {
    let [inflow, outflow] = [0, 0];
    mesh.neighbours.subarray(4 * cell, 4 * cell + 4).forEach((other, side) => {
      if (other < 0) return;
      inflow += weights[other] * rates[4 * other + (side ^ 1)];
      outflow += weight * rates[4 * cell + side];
    });
    expect(Math.abs(inflow - outflow)).toBeLessThanOrEqual(1e-12 * outflow);
  });
});

it("converges with order 4 once fitted, and with order 2 before", () => {
  // U is constant along the walls, so the rotation runs along them.
  const [x, y] = ["2*x*(1 - y^2)*exp(shape)", "2*y*(1 - x^2)*exp(shape)"];
  const model = modelOf(
    { x: `-${x} - 2*${y}`, y: `-${y} + 2*${x}` },
    { definitions: { shape: "(1 - x^2)*(1 - y^2)" }, noise: 0.5 },
  );
  const { field, noise } = fokkerPlanckOf(model, 20);
  function order(iterations) {
    const [coarse, fine] = [24, 48].map((side) => {
      const mesh = squareMesh(side);
      const guess = new Float64Array(side * side).fill(NaN);
      const { heights } = relax({ field, noise, mesh, guess, height: 20, tolerance: 1e-9, iterations });
      const points = pointsAt(mesh.centres, mesh.places);
      const errors = heights.map(
        (height, cell) =>
          height + Math.exp((1 - points[2 * cell] ** 2) * (1 - points[2 * cell + 1] ** 2)) / noise,
      );
      return Math.max(...errors) - Math.min(...errors);
    });
    return Math.log2(coarse / fine);
  }
  expect(order(30)).toBeGreaterThan(3.6);
  expect(Math.abs(order(1) - 2)).toBeLessThan(0.3);
});
