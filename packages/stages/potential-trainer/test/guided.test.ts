import { Random, range } from "@eprnet/kernels";
import { compilePotential, exactPotential, relativeError } from "@eprnet/potentials";
import { contractViolations, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { modelOf } from "@eprnet/dynamics/test/models";
import { fitMixture } from "../src/guided/mixture.ts";
import { potentialTrainer } from "../src/index.ts";

// A thin ring that turns far faster than it contracts. The turning leaves the potential as it is.
const ring = modelOf(
  { x: "x*(1 - x^2 - y^2) - 60*y", y: "y*(1 - x^2 - y^2) + 60*x" },
  { noise: 0.002, potential: "(x^2 + y^2 - 1)^2/4" },
);

/** Exact samples: r² is normal about 1, with the variance 2D. */
function ringSamples(count, noise = ring.noise) {
  const random = new Random("ring", count);
  const points = Array.from({ length: count }, () => {
    const radius = Math.sqrt(1 + Math.sqrt(2 * noise) * random.normal());
    const angle = 2 * Math.PI * random.uniform();
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  return { variables: ["x", "y"], points: Float64Array.from(points.flat()), trajectory: range(count), noise };
}

const inputs = {
  model: ring,
  samples: ringSamples(6000),
  enhanced: [2, 4, 8].map((factor) => ringSamples(2000 + factor, factor * ring.noise)),
};

it("learns a thin, fast ring from the samples' density, where the equations alone do not", async () => {
  const points = ringSamples(3000, 2 * ring.noise).points;
  const learn = async (iterations) => {
    const { potential } = (await runStage(potentialTrainer, { hidden: [10, 10], iterations }, inputs))
      .outputs;
    const [learned, exact] = [potential, exactPotential(ring)].map(
      (each) => compilePotential(each)(points).value,
    );
    return { method: potential.method, ...relativeError(learned, exact, 8 * ring.noise) };
  };
  // With so few iterations none would be left for a second start.
  const [alone, guided] = [await learn(160), await learn(220)];
  expect(alone.method).not.toContain("guided");
  expect(alone.rRMSE).toBeGreaterThan(0.3);
  expect(guided.method).toContain("guided");
  expect(guided.rRMSE).toBeLessThan(0.1);
});

it("holds the contract across the second start", async () => {
  expect(await contractViolations(potentialTrainer, { hidden: [3], iterations: 165 }, inputs)).toEqual([]);
});

it("recovers the weights, means and covariances of a known mixture", () => {
  const random = new Random("mixture");
  const points = Array.from({ length: 20_000 }, () => {
    const [u, v] = [random.normal(), random.normal()];
    return random.uniform() < 0.3 ? [u - 4, 100 * (u + v)] : [0.5 * u + 3, 500 + 20 * v];
  });
  const found = fitMixture(Float64Array.from(points.flat()), 2, 2, random).toSorted(
    (a, b) => a.mean[0] - b.mean[0],
  );
  const figures = found.flatMap(({ weight, mean, covariance }) => [
    weight,
    mean[0],
    covariance[0],
    covariance[3],
  ]);
  [6000, -4, 1, 20_000, 14_000, 3, 0.25, 400].forEach((expected, at) =>
    expect(figures[at] / expected).toBeCloseTo(1, 1),
  );
  expect(found[0].covariance[1] / 100).toBeCloseTo(1, 1);
});
