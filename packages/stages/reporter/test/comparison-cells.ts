import { gridPoints } from "@eprnet/kernels";
import { compilePotential, exactPotential, relativeError } from "@eprnet/potentials";
import { spiral } from "@eprnet/dynamics/test/models";

const record = (id, labels, seconds, upstream = []) => ({
  id,
  stage: id,
  parameters: {},
  labels,
  seconds,
  warnings: [],
  upstream,
});

/** The cells of a matrix in which each potential is too steep by `excess`, which is then also its rRMSE. */
export function cellsOf(entries, model = spiral) {
  const grid = gridPoints(
    model.variables.map(({ range }) => range),
    21,
  );
  const exact = compilePotential(exactPotential(model))(grid).value;
  const source = { ...record("model", {}, 0), value: model };
  const samples = record("samples", {}, 100);
  const pairs = entries.map(
    ({ labels, excess = 0, seconds = 1, failure, rate = 0.8, step = "potential", warnings = [] }) => {
      const made = { ...record(step, labels, seconds, [source, samples]), warnings };
      if (failure)
        return [
          { ...made, failure },
          { ...record("score", labels, 0, made.upstream), failure },
        ];
      const potential = exactPotential({ ...model, potential: `${1 + excess}*(${model.potential})` });
      const { difference, ...error } = relativeError(
        compilePotential(potential)(grid).value,
        exact,
        Infinity,
      );
      const score = {
        variables: potential.variables,
        entropyProduction: { value: rate, standardError: 0.01 },
        error: { ...error, reference: "exact potential" },
        errorMap: { points: grid, difference },
        learning: [{ fraction: 0.25, rRMSE: 0.9 }],
      };
      return [
        { ...made, value: potential },
        { ...record("score", labels, 1000, [...made.upstream, made]), value: score },
      ];
    },
  );
  return {
    models: [source],
    potentials: pairs.map(([made]) => made),
    scores: pairs.map(([, scored]) => scored),
  };
}

export const contest = cellsOf([
  { labels: { method: "good", seed: 0 }, excess: 0.1, seconds: 8 },
  { labels: { method: "good", seed: 1 }, excess: 0.3, seconds: 12 },
  {
    labels: { method: "quick", seed: 0 },
    excess: 0.5,
    warnings: [{ code: "doubt", message: "Look again." }],
  },
  { labels: { method: "quick", seed: 1 }, excess: 0.5 },
  { labels: { method: "brittle", seed: 0 }, failure: "The loss <b>blew up</b>." },
  { labels: { method: "brittle", seed: 1 }, excess: 0.01, seconds: 0.5 },
  { labels: { method: "broken", seed: 0 }, failure: "No stable point." },
]);
