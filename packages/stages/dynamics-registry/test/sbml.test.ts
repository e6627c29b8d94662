import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { example, math, reaction, references, rule, saved, sbml, solvedAt, species } from "./files.ts";

const near = (...values) => values.map((value) => expect.closeTo(value, 8));
const decay = {
  Species: species("S", 'initialAmount="6"'),
  Parameters: '<parameter id="k" value="0.5"/>',
  Reactions: reaction("loss", ["S"], [], "(times k S)"),
};

it("tells amounts from concentrations", () => {
  // The law gives an amount per time, so in a compartment of size 2 the rate constant is halved.
  const left = Math.exp(-0.25);
  expect(solvedAt(sbml(decay), 1, ["S", "[S]", "k", "cell", "loss"])).toEqual(
    near(6 * left, 3 * left, 0.5, 2, 1.5 * left),
  );
  const amounts = {
    ...decay,
    Species: species("S", 'initialConcentration="3" hasOnlySubstanceUnits="true"'),
  };
  expect(solvedAt(sbml(amounts), 1, ["S", "[S]"])).toEqual(near(6 * left ** 2, 3 * left ** 2));
});

it("applies boundary species, conversion factors, local parameters and named stoichiometry", () => {
  const file = sbml(
    {
      Species: [
        species("A", 'initialAmount="4" boundaryCondition="true"'),
        species("B", 'initialAmount="0"'),
        species("C", 'initialAmount="0" conversionFactor="own"'),
      ],
      Parameters: [
        '<parameter id="k" value="99"/><parameter id="all" value="3"/><parameter id="own" value="5"/>',
      ],
      InitialAssignments: `<initialAssignment symbol="count">${math("(plus all 4)")}</initialAssignment>`,
      Reactions: `<reaction id="R">${references("Reactants", "A")}
        <listOfProducts><speciesReference id="count" species="B"/><speciesReference species="C" stoichiometry="2"/></listOfProducts>
        <kineticLaw>${math("(times k A)")}<listOfLocalParameters><localParameter id="k" value="0.5"/></listOfLocalParameters></kineticLaw></reaction>`,
    },
    { model: 'conversionFactor="all"' },
  );
  expect(solvedAt(file, 1, ["A", "B", "C"])).toEqual(near(4, 21, 10));
  expect(solvedAt(file, 1, ["B"], { parameters: { R_k: 1, all: 1 } })).toEqual(near(10));
});

it("reads stoichiometry as a formula in Level 2", () => {
  const products = `<listOfProducts><speciesReference species="S"><stoichiometryMath>${math("S")}</stoichiometryMath></speciesReference></listOfProducts>`;
  const growth = `<reaction id="R">${products}<kineticLaw>${math("k")}<listOfParameters><parameter id="k" value="2"/></listOfParameters></kineticLaw></reaction>`;
  expect(
    solvedAt(sbml({ ...decay, Reactions: growth }, { root: 'level="2" version="4"' }), 1, ["S"]),
  ).toEqual(near(6 * Math.E));
});

it("dilutes species in a growing compartment, and knows their rates", () => {
  const file = sbml({
    Species: [
      species("S", 'initialConcentration="3" constant="true"'),
      species("R", 'initialConcentration="1"'),
    ],
    Parameters: '<parameter id="slope"/>',
    Rules: [rule("rate", "cell", "2"), rule("rate", "R", "1"), rule("assignment", "slope", "(@rateOf S)")],
  });
  expect(solvedAt(file, 1, ["S", "[S]", "slope", "[R]", "R"])).toEqual(near(6, 1.5, -0.75, 2, 8));
  expect(solvedAt(file, 1, ["slope"], { freeze: { cell: 2 } })).toEqual(near(0));
});

it("takes a placeholder function named rateOf for the rate of change", () => {
  const file = sbml({
    FunctionDefinitions: `<functionDefinition id="rateOf">${math("(lambda (bvar a) #notanumber)")}</functionDefinition>`,
    Parameters: '<parameter id="x" value="3"/><parameter id="slope"/>',
    Rules: [rule("rate", "x", "(minus x)"), rule("assignment", "slope", "($rateOf x)")],
  });
  expect(solvedAt(file, 1, ["slope"])).toEqual(near(-3 / Math.E));
});

it("works initial assignments out in order of need, after --set", () => {
  const file = sbml({
    ...decay,
    Parameters: '<parameter id="k"/><parameter id="half"/><parameter id="base" value="4"/>',
    InitialAssignments: [
      ["k", "(divide half 4)"],
      ["S", "(plus base @time)"],
    ].map(([id, formula]) => `<initialAssignment symbol="${id}">${math(formula)}</initialAssignment>`),
    Rules: rule("assignment", "half", "(divide S 2)"),
  });
  expect(solvedAt(file, 2, ["k", "half"])).toEqual(near(0.5, 2 * Math.exp(-0.5)));
  expect(solvedAt(file, 0, ["k", "[S]"], { parameters: { base: 8 } })).toEqual(near(1, 8));
  expect(solvedAt(file, 0, ["k"], { initial: { S: 16 } })).toEqual(near(2));
});

it.each([
  ["(plus (plus) (times) (minus x))", -2],
  ["(root (degree x) 8)", 2],
  ["(plus (log 100) (log (logbase x) 81) (ln #exponentiale))", 7],
  ["(plus (quotient -7 x) (times 10 (rem -7 x)))", -12],
  ["(plus (lt 1 x 2) (leq 1 x x) (eq x x 3) (neq x 3))", 2],
  ["(plus (xor #true x 1) (xor x 1) (and) (or) (implies #false #false) (not x))", 3],
  ["(plus (max 1 x 2) (min x) (factorial x) (ceiling (divide x -2)))", 11],
  ["(piecewise (piece 1 (gt x 3)) (piece 2 (geq x 3)) (piece 3 #true) (otherwise 4))", 2],
  ["(times (sec x) (cos x) (csc x) (sin x) (coth x) (tanh x) (sech x) (cosh x))", 1],
  ["(plus (cot (arccot x)) (sec (arcsec x)) (csch (arccsch x)) (coth (arccoth x)))", 12],
  ["($twice (semantics ($twice x)))", 12],
  ["(divide @avogadro 1e23)", 6.02214179],
])("computes %s", (formula, value) => {
  const file = sbml({
    FunctionDefinitions: `<functionDefinition id="twice">${math("(lambda (bvar y) (times 2 y))")}</functionDefinition>`,
    Parameters: '<parameter id="x" value="3"/><parameter id="y"/>',
    Rules: rule("assignment", "y", formula),
  });
  expect(solvedAt(file, 1, ["y"])).toEqual(near(value));
});

const calls = Array.from({ length: 40 }, (_, n) => {
  const body = n === 0 ? "x" : `(plus ($f${n - 1} x) ($f${n - 1} x))`;
  return `<functionDefinition id="f${n}">${math(`(lambda (bvar x) ${body})`)}</functionDefinition>`;
});
const withRate = (formula) => ({ ...decay, Reactions: reaction("loss", ["S"], [], formula) });

it.each([
  [withRate("(@delay S 1)"), ":6: This formula has a delay"],
  [{ ...decay, Rules: `<algebraicRule>${math("S")}</algebraicRule>` }, ":7: This is an algebraic rule"],
  [{ ...decay, Reactions: reaction("R", ["S"], [], "k", 'fast="true"') }, ':6: "R" is a fast reaction'],
  [{ ...decay, Parameters: '<parameter id="k"/>' }, ':5: The parameter "k" has no value'],
  [{ ...decay, Parameters: '<parameter id="k" value=""/>' }, ':5: <parameter> has "" where a number'],
  [{ ...decay, Rules: rule("assignment", "k", "(times 2 loss)") }, "cycle"],
  [{ ...decay, Rule: "" }, 'Did you mean "listOfRules"'],
  [withRate("(times kk S)"), ':6: Unknown symbol "kk"'],
  [withRate("(int S)"), "<int> is not part of SBML"],
  [withRate(`${"(minus ".repeat(300)}S${")".repeat(300)}`), "limit of 200"],
  [{ ...withRate("($f39 S)"), FunctionDefinitions: calls }, "limit of 500000 terms"],
])("refuses fault %#, by name and place", (lists, message) => {
  expect(() => solvedAt(sbml(lists), 1, ["S"])).toThrow(message);
});

it("refuses packages, Level 1 and entities", () => {
  const qual = 'level="3" xmlns:q="http://www.sbml.org/sbml/level3/version1/qual/version1" q:required="true"';
  expect(() => solvedAt(sbml(decay, { root: qual, model: 'q:kind="a"' }), 1, ["S"])).toThrow(
    'package "qual"',
  );
  expect(() => solvedAt(sbml(decay, { root: 'level="1"' }), 1, ["S"])).toThrow("Level 1");
  const entity = `<!DOCTYPE sbml [<!ENTITY x SYSTEM "${saved("other.txt", "1")}">]>\n<sbml level="3">&x;</sbml>`;
  expect(() => solvedAt(saved("entity.xml", entity), 1, ["S"])).toThrow(
    ":1: The file declares an XML entity",
  );
});

it("takes a model whose obstacles are dropped, frozen or needed by no rate", () => {
  const file = sbml({ ...decay, Rules: rule("assignment", "k", "(sin @time)"), Events: "<event/>" });
  expect(solvedAt(file, 2, ["S"], { ignoreEvents: true, freeze: { k: 1 } })).toEqual(near(6 / Math.E));
  const clock = sbml({
    ...decay,
    Parameters: [decay.Parameters, '<parameter id="now"/>'],
    Rules: rule("assignment", "now", "@time"),
  });
  expect(solvedAt(clock, 4, ["S"])).toEqual(near(6 / Math.E));
  expect(solvedAt(clock, 3, ["now"])).toEqual(near(3));
});

it("carries infinite and undefined values", () => {
  const file = sbml({
    Parameters: ["INF", "-INF", "NaN"].map((value, at) => `<parameter id="p${at}" value="${value}"/>`),
  });
  expect(solvedAt(file, 1, ["p0", "p1", "p2"])).toEqual([Infinity, -Infinity, NaN]);
});

it("reads a file alike in any encoding that it declares", () => {
  const text = readFileSync(example("enzyme-switch.xml"), "utf8").replace("<model ", "<!-- café --><model ");
  const solved = (bytes) => solvedAt(saved("saved.xml", bytes), 3, ["S", "ES"]);
  expect(solved(Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`, "utf16le"))).toEqual(solved(text));
  expect(solved(Buffer.from(text.replace("UTF-8", "ISO-8859-1"), "latin1"))).toEqual(solved(text));
});
