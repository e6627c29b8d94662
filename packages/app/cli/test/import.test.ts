import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root, sandbox } from "./command.ts";

const { eprnet, path } = sandbox({ "decay.ode": "par k=1\nx'=-k*x\ninit x=2", "timed.ode": "x'=-x\ny'=t-y" });
const enzyme = join(root, "workflows/models/enzyme-switch.xml");

it("prints a trajectory with both ends", () => {
  const { stdout, status } = eprnet(
    "simulate",
    "decay.ode",
    "--time=1",
    "--points=3",
    "--noise=0",
    "--set",
    "k=2",
    "--columns",
    "x,k",
  );
  const [header, ...rows] = stdout.trimEnd().split("\n");
  expect([status, header]).toEqual([0, "time,x,k"]);
  expect(rows.map((row) => row.split(",").map(Number))).toEqual(
    [0, 0.5, 1].map((time) => [time, expect.closeTo(2 * Math.exp(-2 * time), 9), 2]),
  );
});

it("converts a file to YAML that gives the same noisy trajectory", () => {
  const { stdout } = eprnet("convert", enzyme);
  expect(stdout).toMatch(/^# .*is conserved/m);
  writeFileSync(path("converted.yaml"), stdout);
  const [original, converted] = [enzyme, "converted.yaml"].map(
    (model) => eprnet("simulate", model, "--time=5", "--points=4").stdout,
  );
  expect(original.split("\n")).toHaveLength(6);
  expect(converted).toBe(original);
});

it("exits with 2 and the place of what stands in the way", () => {
  expect(eprnet("validate", "timed.ode")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^error: timed.ode:2: .*driven by time/),
  });
  expect(eprnet("convert", "decay.ode", "--set", "kk=1")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "k"'),
  });
});
