import { equationsOf, isSingular } from "@eprnet/dynamics";
import { expect, it } from "vitest";
import { importModel, loadModel, trajectory } from "../src/index.ts";
import { driftAt, saved, solvedAt } from "./files.ts";

const ode = (text) => saved("model.ode", text);
const near = (...values) => values.map((value) => expect.closeTo(value, 8));

it("reads every kind of statement, in any case", () => {
  const file = ode(`# a comment
" a comment that XPPAUT shows
PARAMS Rate = 0.5, β=2 unused=1e-3
p half=.5
number one=1
!double=2*RATE
f(u,V)=u*v
Flux = f(rate, x) # fixed
dX/dt = -flux
y' = one - \\
   DOUBLE*β*half*Y
aux total=x+y
aux flux=2*flux
i x=4
Y(0)=3
set other {rate=9}
@ total=20, dt=.1
done
x'=nonsense`);
  const [x, y] = [4 / Math.E, 1 + 2 / Math.E ** 2];
  expect(solvedAt(file, 2, ["x", "Y", "TOTAL", "flux"])).toEqual(near(x, y, x + y, x));
  expect(solvedAt(file, 1, ["x"], { parameters: { rate: 1 } })).toEqual(near(x));
});

it("writes arrays out", () => {
  const file = ode("x0'=-x0\nx[1..2]'=x[j-1]-x[j]\n%[1..2]\naux z[j]=[j]*x[j]\n%\ninit x0=1");
  expect(solvedAt(file, 1, ["z1", "z2"])).toEqual(near(1 / Math.E, 1 / Math.E));
});

it.each([
  ["-a^2+2**-1", -8.5, false],
  ["if(a>1&a<2|a==3)then(heav(0))else(5)", 1, false],
  ["mod(-1,a)+flr(2.5)+log10(100)+ln(exp(1))+not(0)", 8, false],
  ["2^a^2", 64, true],
  ["a>1+5", 6, true],
])("computes %s as XPPAUT does", (formula, value, warns) => {
  const choice = { model: ode(`par a=3\nx'=${formula}`), noise: 0 };
  const { columns, warnings } = trajectory({ choice, times: Float64Array.of(1) });
  expect(columns[0][1][0]).toBeCloseTo(value, 8);
  expect(warnings.map(({ code }) => code)).toEqual(warns ? ["operator-order"] : []);
});

it.each([
  ["y'=-delay(y,1)", "delay"],
  ["0=x-1", "algebraic rule"],
  ["y(t+1)=y", "discrete time"],
  ["@ meth=discrete", "discrete time"],
  ["markov z 2", "Markov"],
  ["y'=ran(1)", '"ran" draws a random number'],
  ["par a=0,5", "decimal point"],
  ["par a=1/3", "Expected name=number"],
  ["par X=1", "already defined, on line 1"],
  ["init y=1", "no variable"],
  ["f(u)=f(u)\ny'=f(y)", "call themselves"],
  ["y'=w*w\nwiener w", "not linear"],
  ["y[1..99999]'=1", "limit"],
  ["y[1..1001]'=1", "more than 1000 variables"],
  ["#include more.ode", "#include"],
])("refuses %j on its line", (line, message) => {
  expect(() => solvedAt(ode(`x'=-x\n${line}`), 1, ["x"])).toThrow(new RegExp(`model.ode:2: .*${message}`));
});

it("takes the noise of wiener terms, also where it is singular", () => {
  const both = "wiener u,v\npar s=0.2\nkick=s*u\nx'=1-x+kick\ny'=x-y+s*v";
  const equal = loadModel({ model: ode(both) });
  expect([equal.noise, equal.diffusion, equal.variables[0].walls]).toEqual([0.02, undefined, "none"]);
  expect(driftAt(equal, [3, 1])).toEqual([-2, 2]);
  expect(loadModel({ model: ode(`${both}*x`) })).toMatchObject({
    noise: 0.5,
    diffusion: [
      ["s", "0"],
      ["0", "s*x"],
    ],
  });
  const model = ode(both.replace("+s*v", ""));
  expect(isSingular(equationsOf(loadModel({ model })))).toBe(true);
  expect(importModel({ model, noise: 0.1 }).warnings.map(({ code }) => code)).toEqual(["noise-replaced"]);
});
