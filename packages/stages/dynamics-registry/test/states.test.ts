import { searchOf } from "@eprnet/attractors";
import { inLogarithms, logarithmicNames, valueOfLogarithm } from "@eprnet/dynamics";
import { expect, it } from "vitest";
import { loadModel } from "../src/index.ts";
import { saved } from "./files.ts";

function statesOf(name, text, variable) {
  const model = loadModel({ model: saved(name, text), holdExtinct: true });
  const axis = model.variables.findIndex((each) => each.name === variable);
  const { sets, field } = searchOf(inLogarithms(model));
  const values = sets.map(({ points }) => field.space.toModel(points)[axis]);
  return values
    .map((value) =>
      logarithmicNames(model).includes(variable)
        ? valueOfLogarithm(value, model.variables[axis].knee)
        : value,
    )
    .sort((a, b) => a - b);
}

it("gives a scarce complex noise of its own size", () => {
  const text = "=> A; 1e-5\nA => ; A\n2 A => C; 1e-3*A^2\nC => ; C + C*A\n=> A; C\nA = 1; C = 1\n";
  const { diffusion } = loadModel({ model: saved("scarce.ant", text) });
  expect(Number(diffusion[1][1]) / 1e-13).toBeCloseTo(1, 1);
});

const narrow = `definitions:
  g: 2.5/0.06^2*exp(-((x - 1)^2 + (y - 0.7)^2 + (z + 0.5)^2)/(2*0.06^2))
variables:
  x: { range: [-2, 2], drift: -x - (x - 1)*g }
  y: { range: [-2, 2], drift: -y - (y - 0.7)*g }
  z: { range: [-2, 2], drift: -z - (z + 0.5)*g }
noise: 0.1
`;

it.each([
  [
    "needs a population which first dies out",
    "model.ant",
    "=> S; 3\nS => ; 0.3*S\nS => X; S/(0.5 + S + S^2/2)*X\nX => ; 0.3*X\nS = 10; X = 0.1\n",
    "S",
    [0.2251, 10],
  ],
  [
    "lies five decades away",
    "model.eq",
    "x' = 1 + 1e5*y^8/(1e4^8 + y^8) - x\ny' = x - y\nx(0) = 1\n",
    "x",
    [1, 100_001],
  ],
  [
    "two species reach only together",
    "model.eq",
    "P' = P*(-0.2 + A/(1 + A) - 0.02*P)\nA' = A*(-0.2 + P/(1 + P) - 0.02*A)\nP(0) = 0.01, A(0) = 0.01\n",
    "P",
    [0, 38.74],
  ],
  ["lies in a narrow well", "model.yaml", narrow, "x", [0, 0.9986]],
])("finds a state that %s", (_, name, text, variable, expected) => {
  expect(statesOf(name, text, variable)).toEqual(expected.map((value) => expect.closeTo(value, 2)));
});
