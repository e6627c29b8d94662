import { gridPoints } from "@eprnet/kernels";
import { compilePotential, exactPotential, relativeError } from "@eprnet/potentials";
import { contractViolations, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { twisted, twistedSamples } from "@eprnet/dynamics/test/marginal";
import { gpReducer } from "../src/index.ts";

const inputs = (count) => ({
  model: twisted,
  samples: twistedSamples(count),
  potential: exactPotential(twisted),
});

it("holds the contract", async () => {
  expect(await contractViolations(gpReducer, { hidden: [3] }, inputs(2000))).toEqual([]);
});

it.each([[["x", "y"]], [["x"]]])("finds the exact marginal in %j", async (variables) => {
  const { potential } = (await runStage(gpReducer, { variables, hidden: [6] }, inputs(100_000))).outputs;
  const grid = gridPoints(
    variables.map(() => [-1.2, 1.2]),
    41,
  );
  const size = variables.length;
  const exact = new Float64Array(41 ** size).map(
    (_, row) => Math.hypot(...grid.subarray(row * size, (row + 1) * size)) ** 2 / 2,
  );
  expect(relativeError(compilePotential(potential)(grid).value, exact, 0.6).rRMSE).toBeLessThan(0.02);
});
