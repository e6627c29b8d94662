import { expect, it } from "vitest";
import { disagreement } from "../src/probabilities.ts";

const route = (source, first) => ({ source, values: [first, 1 - first], logErrors: [0.01, 0.01] });

it.each([
  [0.9, 0.1],
  [0.8, 0.25],
  [0.8, 0.3],
  [0.99, 0.8],
])("warns when two sure routes give an attractor %s and %s", (first, second) => {
  expect(disagreement(route("samples", first), [route("actions", second)], String)?.code).toBe(
    "analysis-routes-disagree",
  );
});
