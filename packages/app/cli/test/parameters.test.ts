import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { root, sandbox } from "./command.ts";

const { scan, sensitivity, kinds, loadPotential, evaluatePotential } = await import(
  /* @vite-ignore */ join(root, "dist/index.js")
);

// Below h = −0.7 the drift has no value.
const files = {
  "well.yaml": `parameters: { h: 0.05, idle: 1 }
variables:
  x: { range: [-2, 2], drift: "x - x^3 + h + 1e-12*sqrt(h + 0.7)" }
noise: 0.05
`,
  "chain.yaml": `parameters: { h: 0 }
variables:
  x: { range: [-2, 2], drift: "x - x^3 + h" }
  y: { range: [-2, 2], drift: "x - y" }
  z: { range: [-2, 2], drift: "y - z" }
noise: 0.15
`,
};
const FOLD = 2 / Math.sqrt(27);

describe("scan", () => {
  it("gives bifurcations and landscapes, reuses them in a wider range, and loses none to a value that fails", () => {
    const { eprnet, path } = sandbox(files);
    const run = (from, steps) =>
      eprnet(
        "scan",
        "well.yaml",
        "--parameter",
        "h",
        "--from",
        from,
        "--to",
        "0.5",
        "--steps",
        steps,
        "--json",
      );
    const first = JSON.parse(run("-0.3", "3").stdout);
    expect(first.bifurcations).toMatchObject([
      { kind: "fold", value: expect.closeTo(FOLD, 7), position: { x: expect.closeTo(-1 / Math.sqrt(3), 6) } },
    ]);
    expect(first.warnings).toEqual([]);
    const saved = loadPotential(path("reports/well-scan-h", first.values[1].folder));
    const { value } = evaluatePotential(saved, [[-1], [1]]);
    expect(value[0] - value[1]).toBeCloseTo(0.2, 3);

    const wider = run("-1.1", "5");
    const { steps, values, bifurcations } = JSON.parse(wider.stdout);
    expect(wider.status).toBe(1);
    expect(steps.filter(({ id, cached }) => !cached && /=(-0.3|0.1|0.5)]/.test(id))).toEqual([]);
    expect(values.map(({ value: h, failure, trust }) => [h, failure ? "failed" : trust.verdict])).toEqual([
      [-1.1, "failed"],
      ...[-0.7, -0.3, 0.1, 0.5].map((h) => [h, "passed"]),
    ]);
    expect(bifurcations).toHaveLength(2);
  });

  it("takes one view for a model of more variables, in the library too", async () => {
    const { path } = sandbox(files);
    const options = {
      parameter: "h",
      from: 0,
      to: 0.6,
      steps: 2,
      vars: ["pc1"],
      reducedOnly: true,
      effort: 0.1,
    };
    const { summary, output } = await scan(path("chain.yaml"), { ...options, cache: path("cache") });
    const [first, second] = [0, 0.6].map(
      (value) => output(`reduced[value=${value}]`, kinds.potential).derived[0],
    );
    expect(second.formula).toBe(first.formula);
    expect(second.range).not.toEqual(first.range);
    expect(summary.values.map(({ attractors }) => attractors.map(({ name }) => name).join())).toEqual([
      "A1,A2",
      "A2",
    ]);
    await expect(scan(path("chain.yaml"), { ...options, form: 1 })).rejects.toThrow("form");
  });
});

it("sensitivity ranks the parameters of a model", async () => {
  const { path } = sandbox(files);
  const { summary } = await sensitivity(path("well.yaml"), {
    method: "grid",
    effort: 0.1,
    cache: path("cache"),
  });
  // The tilt h moves a barrier by the distance from the saddle to the well.
  expect(summary.sensitivities).toEqual([
    { parameter: "h", from: "A1", to: "A2", action: expect.closeTo(0.05 * 1.0742, 3) },
    { parameter: "h", from: "A2", to: "A1", action: expect.closeTo(-0.05 * 0.9239, 3) },
  ]);
  expect(summary.leftOut).toEqual({ idle: "no rate depends on it" });
});

const { eprnet } = sandbox(files);
it.each([
  ["scan well.yaml --parameter hh --from 0 --to 1", 'Did you mean "h"'],
  ["scan well.yaml --parameter x --from 0 --to 1", "--freeze x=value"],
  ["scan well.yaml --parameter idle --from 0 --to 1", "Scan another parameter"],
  ["scan well.yaml --parameter h --from 1 --to 1", "is empty"],
  ["sensitivity well.yaml --parameters h,hh", 'Did you mean "h"'],
  ["sensitivity well.yaml --set h=1", "one attractor"],
])("refuses %s", (line, message) => {
  expect(eprnet(...line.split(" "))).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
