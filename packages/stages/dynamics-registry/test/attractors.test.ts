import { searchOf } from "@eprnet/attractors";
import { boundsOf } from "@eprnet/kernels";
import { expect, it } from "vitest";
import { importModel, trajectory } from "../src/index.ts";
import { saved } from "./files.ts";

function imported(text, choice = {}) {
  const { model, warnings } = importModel({ model: saved("model.ode", text), ...choice });
  const { sets, field } = searchOf(model);
  return {
    ranges: model.variables.map(({ range }) => range),
    notes: model.notes.join(" "),
    codes: warnings.map(({ code }) => code),
    sets: sets.map(({ kind, points }) => ({
      kind,
      ...boundsOf(field.space.toModel(points), field.space.size),
    })),
  };
}

it("does not count the transients of a slow variable", () => {
  const { sets, ranges, notes } = imported(
    "p'=p*(4-p^2-q^2)-3*q\nq'=q*(4-p^2-q^2)+3*p\ns'=(20+p-s)/5000\ninit p=1,s=3",
  );
  expect(sets).toMatchObject([{ kind: "cycle" }]);
  expect([sets[0].low[2], sets[0].high[2]]).toEqual(
    [-1, 1].map((sign) => expect.closeTo(20 + (sign * 2) / 15_000, 4)),
  );
  expect(ranges[2][1]).toBeLessThan(60);
  expect(notes).toContain("1 cycle of period 2.0944");
});

it("counts Rössler's attractor once, and no start that escapes from it", () => {
  const { sets, ranges, notes } = imported("u'=-v-w\nv'=u+0.2*v\nw'=0.2+w*(u-5.7)\ninit u=2,v=-1");
  expect(sets).toMatchObject([{ kind: "aperiodic" }]);
  expect([...sets[0].low, ...sets[0].high]).toEqual(
    [-9.1, -10.8, 0, 11.4, 7.8, 22.6].map((end) => expect.closeTo(end, 0)),
  );
  // The third is on a logarithmic scale, where its margin is a factor.
  expect(ranges.flat().map(Math.abs)).toEqual(
    [30, 30, 30, 30, 1, 1000].map((most) => expect.toSatisfy((end) => end < most)),
  );
  expect(notes).toMatch(/\d+ ran away/);
});

it.each([
  "q'=p\np'=-4*q",
  "q'=p\np'=-q^3\ninit q=1",
  "prey'=prey*(2-fox)\nfox'=fox*(prey-1)\ninit prey=3,fox=1",
])("refuses a landscape of the centre %j, and still simulates it", (text) => {
  expect(() => imported(text)).toThrow("is a centre");
  const choice = { model: saved("centre.ode", text), noise: 1e-4 };
  expect(trajectory({ choice, times: Float64Array.of(0, 1, 2) }).columns).toHaveLength(2);
});

it("counts the wells of an angle once round the circle", () => {
  expect(imported("phi'=1-2*sin(phi)\ninit phi=40").sets).toMatchObject([
    { kind: "point", low: { 0: expect.closeTo(Math.PI / 6, 8) } },
  ]);
  expect(imported("a'=-sin(2*a)+0.2*cos(a)").sets).toHaveLength(2);
  // The drift does not repeat here, so its wells are different states.
  expect(imported("a'=-sin(a)-0.1*a").sets).toHaveLength(3);
});

it("names a continuum, and keeps the ranges near the file's own start", () => {
  const { sets, ranges, codes } = imported("s'=-0.003*s*i\ni'=0.003*s*i-i\ninit s=900,i=1");
  expect([sets.map(({ kind }) => kind), codes]).toEqual([["continuum"], ["continuum"]]);
  expect(ranges[0][1]).toBeLessThan(3000);
});

it("does not take the removable zero of a gating rate for a pole", () => {
  expect(imported("v'=v/(1-exp(-v))-1-v^3/20+0.01\ninit v=3").sets).toHaveLength(2);
});
