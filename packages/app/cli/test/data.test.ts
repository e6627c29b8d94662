import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root, sandbox } from "./command.ts";

const example = join(root, "examples/simulated-switch.csv");

it("infers a model file that the other commands read, and the same one for a landscape", () => {
  const { eprnet, path } = sandbox();
  const { stdout, status } = eprnet("infer", example, "--columns", "d=u-v");
  expect(status).toBe(0);
  writeFileSync(path("model.yaml"), stdout);
  expect(eprnet("validate", "model.yaml").stdout).toContain("1 variable");

  const flags = ["--columns", "d=u-v", "--effort", "0.1", "--out", "out", "--json"];
  const summary = JSON.parse(eprnet("landscape", "--data", example, ...flags).stdout);
  expect(summary.attractors.map(({ position }) => Math.round(position.d)).toSorted((a, b) => a - b)).toEqual([
    -2, 2,
  ]);
  expect(summary.data.frames).toBe(10_001);
  const formulas = (text) => text.slice(text.indexOf("version:"));
  expect(formulas(readFileSync(path("out/model.yaml"), "utf8"))).toBe(formulas(stdout));
  expect(existsSync(path("out/report.html"))).toBe(true);
});

it.each([
  [["landscape"], /missing required argument 'model'/],
  [["landscape", "double-well", "--data", "bad.csv"], /not both/],
  [["landscape", "double-well", "--track", "cell"], /--track says how to read a time series/],
  [["landscape", "--data", "bad.csv", "--noise", "1"], /--noise does not go with --data/],
  [["landscape", "--data", "bad.csv"], /^error: bad.csv:3: Column "x" has "oops"/m],
  [["infer", "short.csv"], /short.csv: There are too few data/],
])("exits with 2 for %s", (words, message) => {
  const { eprnet } = sandbox({ "bad.csv": "t,x\n0,1\n1,oops\n2,3\n", "short.csv": "t,x\n0,1\n1,2\n" });
  expect(eprnet(...words)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
