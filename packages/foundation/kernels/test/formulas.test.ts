import { apply, evaluate, operators, parseFormula, symbol } from "@eprnet/expressions";
import { expect, it } from "vitest";
import { compileFormulas, Random } from "../src/index.ts";

const random = new Random("formulas");
const edges = [0, 1, -1, 2, -3, 0.5, 5, 1e-30, 300, -300];
const points = [
  ...edges.flatMap((x) => edges.map((y) => [x, y, 7])),
  ...Array.from({ length: 901 }, () => [3 * random.normal(), 3 * random.normal(), random.normal()]),
];

function expectSameAsJavaScript(formula) {
  const values = compileFormulas([formula], ["x", "y", "z"])(points.flat());
  const wrong = points.filter((point, row) => {
    const expected = evaluate(formula, (name) => point["xyz".indexOf(name)]);
    return (
      !Object.is(values[row], expected) &&
      !(Math.abs(values[row] - expected) <= 1e-12 * Math.abs(expected) + 1e-15)
    );
  });
  expect(wrong).toEqual([]);
}

it.each(Object.entries(operators))("compiles %s to what JavaScript computes", (op, compute) => {
  expectSameAsJavaScript(apply(op, ...["x", "y", "z"].slice(0, compute.length).map(symbol)));
});

it.each([
  "x^7",
  "x^-3",
  "x^2.5",
  "x^-0.5",
  "x^0.3",
  "exp(10*x)",
  "log(x*x*1e200)",
  "tanh(1/x)",
  "exp(sqrt(x))",
  "3",
])("compiles %s", (text) => {
  expectSameAsJavaScript(parseFormula(text));
});

it("compiles more operations than one function can have locals", () => {
  const terms = Array.from({ length: 6000 }, (_, at) => `tanh(${at / 999}*x + y)`);
  const formulas = [terms.join(" + "), terms.toReversed().slice(0, 4000).join(" - "), "x", "2"].map((text) =>
    parseFormula(text),
  );
  const expected = formulas.map((formula) =>
    expect.closeTo(
      evaluate(formula, (name) => (name === "x" ? 0.3 : -1)),
      8,
    ),
  );
  expect([...compileFormulas(formulas, ["x", "y"])([9, 9, 0.3, -1]).subarray(4)]).toEqual(expected);
});
