import { expect, it } from "vitest";
import { differentiate, evaluate, operators, parseFormula } from "../src/index.ts";

const { erf, erfc, lgamma, polygamma, besselj, bessely, besseli } = operators;

function simpson(f, from, to, count = 20_000) {
  const step = (to - from) / count;
  let total = f(from) + f(to);
  for (let at = 1; at < count; at++) total += (at % 2 ? 4 : 2) * f(from + at * step);
  return (total * step) / 3;
}

it.each([0.01, 0.7, 1.99, 2.01, 5, 31])("matches the integrals that define them at %d", (x) => {
  const bell = (t) => (2 / Math.sqrt(Math.PI)) * Math.exp(-t * t);
  expect(erf(-x)).toBeCloseTo(-simpson(bell, 0, x), 11);
  const tail = simpson(bell, x, x + 6);
  expect(Math.abs(erfc(x) - tail)).toBeLessThanOrEqual(5e-11 * tail);
  for (const n of [0, 1, 4]) {
    expect(besselj(n, -x)).toBeCloseTo(
      simpson((t) => Math.cos(n * t + x * Math.sin(t)), 0, Math.PI) / Math.PI,
      11,
    );
    expect(besseli(n, x) / Math.exp(x)).toBeCloseTo(
      simpson((t) => Math.exp(x * Math.cos(t) - x) * Math.cos(n * t), 0, Math.PI) / Math.PI,
      11,
    );
    const tail = simpson(
      (t) => (Math.exp(n * t) + (-1) ** n * Math.exp(-n * t)) * Math.exp(-x * Math.sinh(t)),
      0,
      Math.asinh(90 / x),
    );
    expect(
      (Math.PI * bessely(n, x)) / (simpson((t) => Math.sin(x * Math.sin(t) - n * t), 0, Math.PI) - tail),
    ).toBeCloseTo(1, 8);
  }
});

it("has the gamma function's closed forms", () => {
  expect([lgamma(0.5), lgamma(-0.5), lgamma(11), polygamma(1, 1)]).toEqual(
    [Math.log(Math.PI) / 2, Math.log(4 * Math.PI) / 2, Math.log(3_628_800), Math.PI ** 2 / 6].map((value) =>
      expect.closeTo(value, 11),
    ),
  );
});

it.each([
  "erf(x)",
  "erfc(x)",
  "lgamma(x)",
  "polygamma(1, x)",
  "log10(x)",
  "log2(x)",
  "besselj(0, x)",
  "bessely(0.5, x)",
  "besseli(2, x)",
])("differentiates %s", (text) => {
  const at = (formula, x) => evaluate(formula, () => x);
  const formula = parseFormula(text);
  expect(at(differentiate([formula], "x")[0], 1.3)).toBeCloseTo(
    (at(formula, 1.30001) - at(formula, 1.29999)) / 2e-5,
    7,
  );
});
