import { expect, it } from "vitest";
import { modelOf } from "@eprnet/dynamics/test/models";
import form, { gaussianMixtureRepresentation } from "../src/forms/gaussian-mixture.ts";
import { compilePotential, exactPotential } from "../src/index.ts";

const components = [
  { weight: 3, mean: [1, 0], covariance: [2, 1, 1, 1] },
  { weight: 1, mean: [-1, 2], covariance: [0.25, 0, 0, 1] },
];
const mixture = form.compile(gaussianMixtureRepresentation(components, 0.1), ["x", "y"]);

it("matches the written-out formula in value and gradient", () => {
  const density = "0.75*exp(-((x-1)^2 - 2*(x-1)*y + 2*y^2)/2) + 0.25*2*exp(-(4*(x+1)^2 + (y-2)^2)/2)";
  const potential = `-0.1*log((${density})/${2 * Math.PI})`;
  const points = Float64Array.of(0, 0, -1, 1.5, 3, -2);
  const expected = compilePotential(exactPotential(modelOf({ x: "0", y: "0" }, { potential })))(points);
  const actual = mixture(points);
  for (const part of ["value", "gradient"])
    actual[part].forEach((number, at) => expect(number).toBeCloseTo(expected[part][at], 10));
});

it("stays finite where the density underflows", () => {
  const { value, gradient } = mixture(Float64Array.of(1001, 0));
  expect(value[0]).toBeCloseTo(0.1 * (5e5 + Math.log((2 * Math.PI) / 0.75)), 6);
  expect(gradient[0]).toBeCloseTo(100, 8);
});

it("refuses a covariance that is not positive definite", () => {
  const flat = gaussianMixtureRepresentation([{ weight: 1, mean: [0, 0], covariance: [1, 2, 2, 1] }], 1);
  expect(() => form.compile(flat, ["x", "y"])).toThrow(/positive definite/);
});
