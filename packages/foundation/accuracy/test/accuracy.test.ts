// Each measure is given a potential with a known error, on exact samples.
import { equationsOf, fieldOf } from "@eprnet/dynamics";
import { spiralSamples } from "@eprnet/dynamics/test/exact-samples";
import { modelOf, spiral } from "@eprnet/dynamics/test/models";
import { deviation, quantile, Random, range } from "@eprnet/kernels";
import { initialNetwork } from "@eprnet/network";
import { compilePotential, exactPotential, networkRepresentation } from "@eprnet/potentials";
import { expect, it } from "vitest";
import { localErrors, pathError, residualsOf, SampleEvidence } from "../src/index.ts";
import { fitMixture } from "../src/samples/fit-mixture.ts";
import { Mixture } from "../src/samples/mixture.ts";

const samples = spiralSamples(40_000);
const heightsOf = (model, potential, points) =>
  compilePotential(exactPotential({ ...model, potential }))(points).value.map((value) => value / model.noise);
const subjectOf = (model, potential) => {
  const spread = model.variables.map(() => 0.3);
  const residuals = residualsOf(exactPotential({ ...model, potential }), fieldOf(equationsOf(model)), spread);
  return { variables: model.variables, noise: model.noise, spread, residuals };
};
const plan = (starts, pathsPerStart = 4) => ({ starts, pathsPerStart, steps: 128, random: new Random(1) });

it.each(["0.03*x", "0.05*x*y", "0.002*sin(9*x)"])("measures the error %s along paths", (error) => {
  const subject = subjectOf(spiral, `${spiral.potential} + ${error}`);
  const found = quantile(
    [1, 2, 3, 4, 5].map((seed) =>
      pathError(subject, { ...plan(samples.points.slice(0, 1024)), random: new Random(seed) }),
    ),
    0.5,
  );
  const ratio = found / deviation(heightsOf(spiral, error, samples.points));
  expect(ratio).toBeGreaterThan(0.7);
  expect(ratio).toBeLessThan(1.3);
});

it("finds no error in the exact potential", () => {
  expect(pathError(subjectOf(spiral, spiral.potential), plan(samples.points.slice(0, 256)))).toBeLessThan(
    1e-4,
  );
});

it("sees an error that only the walls show", () => {
  // Both e^(−x/D) and a constant meet the equation between the walls.
  const model = modelOf({ x: "-1" }, { range: [0, 1], walls: "both" });
  const starts = new Float64Array(256).map((_, at) => -model.noise * Math.log((at + 0.5) / 256));
  expect(pathError(subjectOf(model, "x"), plan(starts))).toBeLessThan(1e-4);
  expect(pathError(subjectOf(model, "0*x"), plan(starts))).toBeGreaterThan(0.3);
});

it("finds the error at a point in a tail", () => {
  const bump = "0.05*exp(-20*((x - 1)^2 + y^2))";
  const starts = Float64Array.of(1, 0, -1, 0);
  const [on, off] = localErrors(subjectOf(spiral, `${spiral.potential} + ${bump}`), plan(starts, 64));
  expect(on / heightsOf(spiral, bump, starts)[0]).toBeCloseTo(1, 0.5);
  expect(Math.abs(off)).toBeLessThan(0.05);
});

it("gives a network the residuals that differences give", () => {
  const model = modelOf(
    { x: "-x - y", y: "x - y^3" },
    {
      diffusion: [
        ["1 + sin(y)/3", "0"],
        ["0.5", "1"],
      ],
    },
  );
  const architecture = { centre: [0, 0], scale: [1, 1], squares: true, hidden: [6], outputScale: 1 };
  const representation = networkRepresentation(initialNetwork(architecture, new Random(2), 2));
  const potential = { variables: ["x", "y"], noise: model.noise, offset: 0, representation };
  const [field, evaluate] = [fieldOf(equationsOf(model)), compilePotential(potential)];
  const residualsAt = residualsOf(potential, field, [1, 1]);
  // r = D e^(V/D) ∇·(e^(−V/D) w)
  const flux = (point, axis) => {
    const { force, pull } = residualsAt(point);
    return Math.exp(-evaluate(point).value[0] / model.noise) * (force[axis] + pull[axis]);
  };
  const point = Float64Array.of(0.3, -0.4);
  // Wide enough for a network in single precision.
  const step = 2 ** -9;
  const slope = (axis) =>
    (flux(point.with(axis, point[axis] + step), axis) - flux(point.with(axis, point[axis] - step), axis)) /
    (2 * step);
  const expected = model.noise * Math.exp(evaluate(point).value[0] / model.noise) * (slope(0) + slope(1));
  expect(residualsAt(point).residual[0]).toBeCloseTo(expected, 3.5);
});

it("measures an error by samples, and finds none in the exact potential", () => {
  const evidence = new SampleEvidence({ model: spiral, samples, random: new Random(3) });
  const errorOf = (potential) =>
    evidence.errorOf(heightsOf(spiral, potential, evidence.comparison.points)).withinWells;
  expect(errorOf(spiral.potential).certain).toBe(0);
  for (const error of ["0.08*x", "0.2*x*y"])
    expect(
      errorOf(`${spiral.potential} + ${error}`).likely / deviation(heightsOf(spiral, error, samples.points)),
    ).toBeCloseTo(1, 0.5);
});

it("judges the wells' depths by their probabilities, whatever the samples' shares", () => {
  const model = modelOf({ x: "-4*x*(x^2 - 1)" }, { noise: 0.01 });
  const random = new Random(4);
  // Four fifths are on the left, where truly half are.
  const points = new Float64Array(20_000).map(
    (_, row) => (row % 5 ? -1 : 1) * Math.sqrt(1 + Math.sqrt(0.005) * random.normal()),
  );
  const kinetics = { probabilities: [0, 1].map(() => ({ value: 0.5, logError: 0.001 })) };
  const evidence = new SampleEvidence({
    model,
    samples: { points, trajectory: range(20_000) },
    kinetics,
    random,
  });
  const depthsOf = (potential) =>
    evidence.errorOf(heightsOf(model, potential, evidence.comparison.points)).depths;
  expect(depthsOf("(x^2 - 1)^2").certain).toBe(0);
  expect(depthsOf("(x^2 - 1)^2 + 0.004*tanh(9*x)").likely).toBeCloseTo(0.4, 1);
});

it("lays as many components as a ring needs, and few on a Gaussian", () => {
  const random = new Random("ring");
  const ring = Array.from({ length: 20_000 }, () => {
    const [radius, angle] = [1 + 0.03 * random.normal(), 2 * Math.PI * random.uniform()];
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  const points = Float64Array.from(ring.flat());
  const logs = fitMixture(points, 2, [], random).at(points.subarray(0, 4000)).logDensity;
  expect(
    deviation(logs.map((log, row) => log + (Math.hypot(...ring[row]) - 1) ** 2 / (2 * 0.03 ** 2))),
  ).toBeLessThan(0.25);
  expect(fitMixture(samples.points, 2, [], random).normals.length).toBeLessThanOrEqual(4);
});

it("gives a mixture's density, likeliest components and moments as their formulas do", () => {
  const normals = [
    { weight: 0.3, mean: Float64Array.of(0, 1), covariance: Float64Array.of(2, 0.5, 0.5, 1) },
    { weight: 0.7, mean: Float64Array.of(1, -1), covariance: Float64Array.of(1, -0.9, -0.9, 3) },
  ];
  // More than one chunk, and no whole number of groups.
  const points = new Random("mixture").normals(2 * 2051).map((x) => x / 2);
  const rows = Array.from({ length: 2051 }, (_, row) => points.subarray(2 * row, 2 * row + 2));
  const densities = rows.map((point) =>
    normals.map(({ weight, mean: centre, covariance: [a, b, , c] }) => {
      const [x, y] = point.map((value, axis) => value - centre[axis]);
      const determinant = a * c - b * b;
      return (
        (weight / Math.sqrt(determinant)) *
        Math.exp(-(c * x * x - 2 * b * x * y + a * y * y) / (2 * determinant))
      );
    }),
  );
  const mixture = new Mixture(normals);
  const { logDensity, component } = mixture.at(points);
  expect(
    Math.max(...densities.map(([a, b], row) => Math.abs(Math.log(a + b) - logDensity[row]))),
  ).toBeLessThan(1e-10);
  expect([...component]).toEqual(densities.map(([a, b]) => Number(b > a)));
  const total = (of) => densities.reduce((sum, [a, b], row) => sum + (b / (a + b)) * of(rows[row]), 0);
  const [, moment] = mixture.moments(points);
  expect(moment(2, 2)).toBeCloseTo(
    total(() => 1),
    6,
  );
  expect(moment(1, 2)).toBeCloseTo(
    total(([, y]) => y + 1),
    6,
  );
  expect(moment(0, 1)).toBeCloseTo(
    total(([x, y]) => (x - 1) * (y + 1)),
    6,
  );
});
