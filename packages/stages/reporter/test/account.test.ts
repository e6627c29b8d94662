import { analyzer } from "@eprnet/analyzer";
import { modelOf } from "@eprnet/dynamics/test/models";
import { gridSolver } from "@eprnet/grid-solver";
import { deserialise, potentialKind, runStage } from "@eprnet/stage";
import { expect, it } from "vitest";
import { analysed, hostile, reportOf } from "./cases.ts";

it("calls a well and a pass by their fixed points on the page, and keeps their own names in the summary", async () => {
  const { page, summary } = await reportOf(await analysed(hostile));
  expect(summary.landscape.barriers[0]).toMatchObject({ from: "M1", pass: "P1" });
  const text = page.replace(/<script.*?<\/script>/gs, "");
  expect([/\b[MP][12]\b/.test(text), text.includes("pass, A")]).toEqual([false, true]);
});

it("saves a potential with the tests that it failed", async () => {
  const inputs = await analysed(hostile);
  const score = {
    variables: inputs.potential.variables,
    checks: [{ code: "density", label: "Error", value: 0.512, limit: 0.2 }],
  };
  const { files } = await reportOf({ ...inputs, score });
  const saved = [...files].flatMap(([name, bytes]) =>
    name.startsWith("potential/") ? [[name.slice("potential/".length), bytes]] : [],
  );
  expect(deserialise(potentialKind, new Map(saved)).failed).toEqual(["Error: 0.51, where 0.2 is allowed"]);
});

it("leads with the profile of a thread, and draws it in widths from its floor", async () => {
  const model = modelOf(
    { x: "-4*x*(x^2 - 1) + 2*x*q", y: "-q" },
    { noise: 0.2, definitions: { q: "600*(y - x^2)" }, range: [-3, 3] },
  );
  const { potential, samples, weighted } = (await runStage(gridSolver, { effort: 0.3 }, { model })).outputs;
  const { analysis } = (await runStage(analyzer, {}, { model, potential, samples, weighted })).outputs;
  const { page, figure } = await reportOf({ model, potential, analysis });
  expect(page.indexOf("Between the wells.")).toBeLessThan(page.indexOf("The valley, opened."));
  const { side, values, y } = figure("landscape-opened");
  const at = (share) => values[Math.round(share * (side - 1)) * side + (side >> 1)] / 0.2;
  expect([at(0.5), at(0.75) - at(0.5)]).toEqual([
    expect.closeTo(5, 0),
    expect.closeTo((y.domain[1] / 2) ** 2 / 2, 0),
  ]);
});
