import { expect, it } from "vitest";
import { relativeError } from "../src/index.ts";

it("scores after shifting both minima, below the height only", () => {
  const error = relativeError(Float64Array.of(10, 14, 14, -50), Float64Array.of(1, 4, 5, 99), 5);
  expect(error).toMatchObject({ rRMSE: 1 / 5, rMAE: 1 / 7, points: 3 });
});
