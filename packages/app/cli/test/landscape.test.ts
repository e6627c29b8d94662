import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root, sandbox } from "./command.ts";
import { project, until } from "./project.ts";

const files = {
  "well.yaml": 'variables:\n  x: { range: [-2, 2], drift: "x - x^3" }\nnoise: 0.15\n',
  "cascade.yaml": `variables:
  a: { range: [-2, 2], drift: -a }
  b: { range: [-2, 2], drift: a - b }
noise: 0.1
`,
  "x.csv": "x\n0\n1\n40\n",
  "a.csv": "a\n0.5\n",
};
const rowsOf = (csv) =>
  csv
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));

it("takes a model to a report with no settings, and writes a workflow that repeats the run", () => {
  const { eprnet, path } = sandbox(files);
  const first = eprnet("landscape", "well.yaml", "--json", "--threads", "1");
  expect(readFileSync(path("reports/well/report.html"), "utf8")).not.toContain("Provisional");
  const summary = JSON.parse(first.stdout);
  expect(summary.provisional).toBeUndefined();
  expect(summary.warnings).toEqual([]);
  expect(summary.estimatedError).toBeLessThan(0.001);
  expect(summary.probabilitySource).toBe("grid");
  expect(summary.replaces).toBeUndefined();
  expect(summary.errorOverNoise.full).toBeLessThan(0.05);
  expect(summary.landscape.barriers[0].errorOverNoise).toBeLessThan(0.05);
  expect(Object.entries(summary.trust.claims).map(([claim, { verdict }]) => `${claim} ${verdict}`)).toEqual(
    ["picture", "probabilities", "barriers", "times", "entropyProduction"].map((claim) => `${claim} passed`),
  );
  expect(summary.attractors.map(({ position }) => position.x).sort((a, b) => a - b)).toEqual([
    expect.closeTo(-1, 5),
    expect.closeTo(1, 5),
  ]);

  const { stdout, stderr } = eprnet("eval", "reports/well", "x.csv");
  expect(rowsOf(stdout).map(([, potential, , covered]) => (covered ? potential : "outside"))).toEqual([
    expect.closeTo(0.25, 3),
    expect.closeTo(0, 3),
    "outside",
  ]);
  expect(stderr).toContain("1 of 3 points");

  const again = JSON.parse(eprnet("run", "reports/well/workflow.yaml", "--json").stdout);
  expect(again.steps.filter(({ cached }) => !cached)).toEqual([]);

  writeFileSync(path("reports/well/workflow.yaml"), "# mine\n");
  expect(eprnet("landscape", "well.yaml", "--method", "grid").stderr).toContain("was changed since");
  expect(readFileSync(path("reports/well/workflow.yaml.backup-1"), "utf8")).toBe("# mine\n");
  expect(rowsOf(eprnet("eval", "reports/well", "x.csv").stdout)[0][1]).toBeCloseTo(0.25, 4);
});

it("doubts a poor network that was asked for, and its advice then works", () => {
  const { eprnet } = sandbox(files);
  const run = (...flags) => eprnet("landscape", "well.yaml", "--noise", "0.3", "--threads", "1", ...flags);
  const short = ["--effort", "0.0125"];
  const summaryOf = (flags) => JSON.parse(run("--method", "network", "--json", ...flags).stdout);
  let summary = summaryOf(short);
  expect(summary.trust.verdict).toBe("doubtful");

  for (let tries = 0; tries < 2 && summary.trust.verdict !== "passed"; tries++) {
    const { message } = summary.warnings.find(({ code }) => code === summary.trust.doubts[0]);
    summary = summaryOf(message.match(/--effort [\d.]*\d/)[0].split(" "));
  }
  expect(summary.trust.verdict).toBe("passed");
});

it("stops at a marked first look with --quick, and sets a later one beside earlier results until its run ends", async () => {
  const { eprnet, start, path, read } = project(files);
  const quick = eprnet("landscape", "well.yaml", "--quick", "--json");
  expect(JSON.parse(quick.stdout)).toMatchObject({
    provisional: true,
    trust: { verdict: "unchecked" },
    attractors: [{ probability: null }, { probability: null }],
    steps: [{ id: "model" }, { id: "potential" }, { id: "report" }],
  });
  const page = read("reports/well/report.html");
  expect(page).toContain("<b>Provisional.</b>");

  const stopped = start("landscape", "well.yaml", "--noise", "0.3", "--method", "network");
  await until(() => stopped.output.stderr.includes("Provisional report"));
  await stopped.kill();
  expect(stopped.output.stderr).toContain("Attractors: 2 points");
  expect(read("reports/well/report.html")).toBe(page);
  expect(read("reports/well/first-look/report.html")).toContain("<b>Provisional.</b>");

  expect(
    eprnet("landscape", "well.yaml", "--noise", "0.3", "--method", "grid", "--effort", "0.2").stderr,
  ).not.toContain("file-kept");
  expect(existsSync(path("reports/well/first-look"))).toBe(false);
  expect(JSON.parse(read("reports/well/summary.json")).trust.verdict).toBe("passed");
});

it("keeps a finished result beside a later first look, and what a run read", () => {
  const { eprnet, path, read, checksums } = project(files);
  const cheap = ["--method", "grid", "--effort", "0.2", "--out", "out"];
  eprnet("landscape", "well.yaml", ...cheap);
  const [finished, workflow] = [checksums("out"), read("out/workflow.yaml")];

  const quick = eprnet("landscape", "well.yaml", "--quick", "--out", "out");
  expect(quick.stdout).toMatch(/Report: out.first-look.report.html/);
  expect(read("out/first-look/workflow.yaml")).toContain("../../well.yaml");
  expect(eprnet("eval", "out/first-look", "x.csv").stderr).toContain("warning (provisional)");
  expect(eprnet("eval", "out", "x.csv")).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining("provisional"),
  });

  const refused = eprnet("landscape", "well.yaml", "--noise", "0.3", "--memory", "1e-6", "--out", "out");
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining("cannot run here") });
  expect([checksums("out"), read("out/workflow.yaml")]).toEqual([finished, workflow]);

  // As a fit to data leaves its model there.
  const record = JSON.parse(read("out/run.json"));
  record.files["model.yaml"] = createHash("sha256").update(files["well.yaml"]).digest("hex");
  writeFileSync(path("out/model.yaml"), files["well.yaml"]);
  writeFileSync(path("out/run.json"), JSON.stringify(record));
  expect(eprnet("landscape", "out/model.yaml", ...cheap).status).toBe(0);
  expect([read("out/model.yaml"), checksums("out")["model.yaml"]]).toEqual([files["well.yaml"], undefined]);
});

it("refuses a first look that cannot fit before it searches the model", () => {
  const many = Array.from({ length: 400 }, (_, at) => `x${at}' = 1 - x${at}`).join("\n");
  const { eprnet, path } = sandbox({ "many.eq": many });
  expect(eprnet("landscape", "many.eq", "--quick", "--memory", "0.5").stderr).toContain(
    "the limit is 500 MB",
  );
  expect(existsSync(path("datasets"))).toBe(false);
});

it("advises only in flags that `landscape` has", () => {
  const help = sandbox().eprnet("landscape", "--help").stdout;
  const source = readFileSync(join(root, "packages/foundation/stage/src/flag-advice.ts"), "utf8");
  const flags = [...new Set(source.match(/--[a-z-]+/g))];
  expect(flags).toContain("--effort");
  expect(flags.filter((flag) => !help.includes(`${flag} `))).toEqual([]);
});

it("reduces to one variable", () => {
  const { eprnet } = sandbox(files);
  expect(
    eprnet("landscape", "cascade.yaml", "--vars", "a", "--reduced-only", "--effort", "0.3", "--out", "out")
      .status,
  ).toBe(0);
  expect(rowsOf(eprnet("eval", "out", "a.csv").stdout)[0][1]).toBeCloseTo(0.125, 2);
});

it.each([
  [["double-wel"], 'Did you mean "double-well"'],
  [["lorenz", "--vars", "x,zz"], 'Did you mean "z"'],
  [["lorenz", "--method", "grid"], "one or two variables"],
  [["--data", "series.csv", "--quick"], "eprnet infer"],
  [["double-well", "--noise", "0"], "above 0"],
  [["double-well", "--set", "rotaton=1"], 'Did you mean "rotation"'],
])("refuses %j", (args, message) => {
  expect(sandbox().eprnet("landscape", ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
