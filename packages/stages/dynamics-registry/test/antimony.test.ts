import { expect, it } from "vitest";
import { loadModel } from "../src/index.ts";
import { readDraft } from "../src/load.ts";
import { example, reaction, saved, sbml, solvedAt, species } from "./files.ts";

const antimony = (...lines) => saved("model.txt", lines.join("\n"));
const near = (...values) => values.map((value) => expect.closeTo(value, 7));

it("reads a reaction as the SBML that it stands for", () => {
  const text = antimony(
    "compartment cell = 2",
    "species A in cell = 3, B in cell = 0",
    "J: A => B; k*A",
    "k = 0.5",
  );
  const xml = sbml({
    Species: [species("A", 'initialConcentration="3"'), species("B", 'initialConcentration="0"')],
    Parameters: '<parameter id="k" value="0.5"/>',
    Reactions: reaction("J", ["A"], ["B"], "(times k A)"),
  });
  expect(readDraft({ model: text })).toEqual(readDraft({ model: xml }));
});

it.each([
  ["stoichiometry", ["2A -> 3 B; A", "A = 1; B = 0"], "B", 1.5 * (1 - Math.exp(-2))],
  ["a named stoichiometry", ["A => n B; A", "A = 1; B = 0; n = 4"], "B", 4 * (1 - Math.exp(-1))],
  ["boundary species", ["$S + E -> P; S*E", "const species E = 3", "S = 2; P = 0"], "P", 6],
  ["an amount", ["species S in c = 6/c", "c = 3", "S -> ; c*S"], "[S]", 2 / Math.E],
  ["substanceOnly", ["substanceOnly species S in c", "c = 4; S = 6", "S -> ; S"], "S", 6 / Math.E],
  ["rules, in any order", ["x' = y", "y := 2*time", "x = z + 1", "z = 2"], "x", 4],
  ["the last of two values", ["x' = k; x := 1; x = 0; k = 1", "k = 5"], "x", 5],
  ["functions", ["function f(a, b)", "  a - b;", "end", "x' = f(5, 2); x = 0"], "x", 3],
  [
    "logarithms",
    ["x = 0; y := 1", "x' = log(exponentiale) + log10(100) + log(2, 8) + root(3, 64) + -2^2"],
    "x",
    6,
  ],
  ["piecewise", ["x = 0; y := 1", "x' = piecewise(1, time < 0.25, 2, 0.25 <= time < 0.5, 4)"], "x", 2.75],
  ["a delayed event", ["x' = 0; x = 0; k = 0", "at 0.25 after time > 0.5: x = time,", "  k = 1"], "x", 0.5],
  [
    "an event's settings",
    ["x' = 0; x = 0", "E: at 0.25 after (time >= 0), t0=false, fromTrigger=false: x = time"],
    "x",
    0.25,
  ],
  ["an interaction", ["J: A -> ; A/(1 + I)", "i: I -| J", "A = 1; I = 1"], "A", Math.exp(-0.5)],
  [
    "units, annotations and comments",
    [
      "model *m() /* two",
      "lines */",
      "unit u = 1e-3 mole",
      "x' = k # 1",
      "k = 2 u; x = 0; x has u",
      'x identity "urn:a",',
      '  "urn:b"',
      "x.sboTerm = SBO:12",
      "model notes ```a",
      "b```",
      "end",
      'm is "M"',
    ],
    "x",
    2,
  ],
])("reads %s", (_, lines, column, value) => {
  expect(solvedAt(antimony(...lines), 1, [column])).toEqual(near(value));
});

it("takes the marked model, the last, or the one that is named", () => {
  const models = (mark) =>
    antimony(`model ${mark}a()`, "x' = 1; x = 0", "end", "model b", "x' = 2; x = 0", "end");
  expect(
    [
      solvedAt(models("*"), 1),
      solvedAt(models(""), 1),
      solvedAt(models(""), 1, ["x"], { entry: "a" }),
    ].flat(),
  ).toEqual(near(1, 2, 1));
});

it.each([
  [["model a()", "x = 1", "end", "model b()", "A: a()", "end"], /:5: "a" is used as a submodel/],
  [["model a()", "x' = 1", "end", "x = 2"], /:4: Statements stand outside/],
  [["A -> B; k*A", "A = 1"], /:1: The parameter "k" has no value/],
  [["A -> B; 2 k"], /:1: "k" is no known unit/],
  [["A -> B; 1", "x := 2^3^2"], /:2: Tools differ/],
  [["model a()", "end"], /:1: The model is empty/],
  [["model a()", "A -> B; 1"], /:1: .* not closed/],
  [["A -> B; 1", "0 = A - B"], /:2: This is an algebraic rule/],
])("refuses %j", (lines, message) => {
  expect(() => readDraft({ model: antimony(...lines) })).toThrow(message);
});

it("finds the example's two states", () => {
  expect(loadModel({ model: example("gene-switch.ant") }).notes.join()).toContain("2 stable points");
});

it("knows a declaration of species after any of its qualifiers", () => {
  const file = antimony("substanceOnly species S = 2", "S' = -S");
  expect(solvedAt(file, 1, ["S"])).toEqual([expect.closeTo(2 / Math.E, 8)]);
});
