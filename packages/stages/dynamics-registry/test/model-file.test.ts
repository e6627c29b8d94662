import { compileDrift, equationsOf } from "@eprnet/dynamics";
import { contractViolations } from "@eprnet/stage";
import { expect, it } from "vitest";
import { parseModelFile } from "@eprnet/importers";
import { builtInNames, dynamicsRegistry, loadModel } from "../src/index.ts";

const good = `parameters: { rate: 1e-3 }
variables:
  x: { range: [0, 3], drift: "-rate*x" }
noise: 0.01
`;

it.each(builtInNames())("holds the contract for %s", async (model) => {
  expect(await contractViolations(dynamicsRegistry, { model }, {})).toEqual([]);
});

it("applies new parameters, and refuses unknown ones", () => {
  const model = loadModel({ model: "multistable", parameters: { a: 3 } });
  expect([...compileDrift(equationsOf(model))([0.5, 0.5])]).toEqual([1.5, 1.5]);
  expect(() => loadModel({ model: "limit-cycle", parameters: { kapa: 1 } })).toThrow('Did you mean "kappa"');
});

it.each([
  ["-rate*x", "-rat*x", 'm.yaml:3:32: Unknown symbol "rat". Did you mean "rate"?'],
  ["0.01", "0", 'm.yaml:4:1: Bad value for "noise": expected a value greater than 0, got 0.'],
  ["drift", "drfit", 'm.yaml:3:23: Unknown key "drfit". Did you mean "drift"?'],
  ["[0, 3]", "[3, 0]", "low below high"],
  ["[0, 3]", "[0, 3", /m.yaml:3:\d+: This is not valid YAML/],
  ["rate: 1e-3", "rate: 1, x: 2", '"x" is already among the variables'],
  ["noise", "boundary: reflecting\nnoise", 'Did you mean "reflect"'],
  ["noise", "diffusion: [[1], [1]]\nnoise", "a row for each"],
])("places the fault when %s becomes %s", (from, to, message) => {
  expect(() => parseModelFile("m.yaml", good.replace(from, to), "m")).toThrow(message);
});
