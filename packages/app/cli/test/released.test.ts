// fixtures/release-0.1 was written by version 0.1.0. Never make it again: every later version must agree with it.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { root, sandbox } from "./command.ts";
import { commandFacts, exportFacts, keyFacts, SHORT_RUNS, stageFacts } from "./surface.ts";

const fixture = (...parts) => join(import.meta.dirname, "fixtures/release-0.1", ...parts);
const linesOf = (text) => text.trim().split("\n");
const lostFrom = (name, facts) =>
  linesOf(readFileSync(fixture(`${name}.txt`), "utf8")).filter((fact) => !facts.includes(fact));

/** Each has its step in the changelog. */
const UPGRADED = ['eprnet landscape --method <method> is "network"'];
const isBalancer = (fact) => /basin-?balancer/i.test(fact);

it("keeps every command and flag", () => {
  const { eprnet } = sandbox();
  expect(
    lostFrom(
      "commands",
      commandFacts((...words) => eprnet(...words).stdout),
    ),
  ).toEqual(UPGRADED);
});

it("keeps every stage, port, parameter and default", () => {
  expect(
    lostFrom("stages", stageFacts(sandbox().eprnet("stages").stdout)).filter((fact) => !isBalancer(fact)),
  ).toEqual([]);
});

it("keeps every export", async () => {
  const { compilerOptions } = JSON.parse(readFileSync(join(root, "tsconfig.json"), "utf8"));
  const entry = join(root, compilerOptions.paths.eprnet[0]);
  const types = ts
    .createSourceFile(entry, readFileSync(entry, "utf8"), ts.ScriptTarget.Latest)
    .statements.filter(ts.isExportDeclaration)
    .flatMap(({ exportClause }) => (ts.isNamedExports(exportClause) ? [...exportClause.elements] : []))
    .map(({ name }) => `type ${name.text}`);
  const built = await import(/* @vite-ignore */ join(root, "dist/index.js"));
  expect(lostFrom("exports", [...exportFacts(built), ...types])).toEqual(["export stages.basinBalancer"]);
});

it("runs a workflow that `landscape` wrote, and keeps every key of the results", () => {
  const { eprnet, folder, path } = sandbox();
  cpSync(fixture(), folder, { recursive: true });
  const facts = SHORT_RUNS.flatMap((words) => {
    const { stdout, stderr, status } = eprnet(...words, "--out", "out", "--json");
    expect(status, stderr).toBe(0);
    return [
      ...["summary", "run"].flatMap((name) =>
        keyFacts(JSON.parse(readFileSync(path("out", `${name}.json`), "utf8")), name),
      ),
      ...Object.keys(JSON.parse(stdout)).map((key) => `--json ${key}`),
    ];
  });
  expect(lostFrom("keys", facts)).toEqual(
    ["arrivals", "radius"].map((key) => `summary.transitions[].passageTime.${key}: number`),
  );
});

it.each(["network", "grid", "flow", "gaussian", "reduced"])("evaluates a stored %s potential", (name) => {
  const stored = readFileSync(fixture(name, "values.csv"), "utf8");
  const { stdout } = sandbox({ "points.csv": "x,y\n-1,0\n0.1,0.2\n0.8,-0.3\n" }).eprnet(
    "eval",
    fixture(name),
    "points.csv",
  );
  const numbersOf = (csv) => linesOf(csv).slice(1).join().split(",").map(Number);
  expect(linesOf(stdout)[0]).toBe(linesOf(stored)[0]);
  // Networks are evaluated in single precision, whose last bits depend on the processor.
  expect(numbersOf(stdout)).toEqual(numbersOf(stored).map((value) => expect.closeTo(value, 5)));
});

it("runs the chooser and the balancer of a stored workflow as the steps that they stood for", () => {
  const workflow = `version: 1
steps:
  model: { stage: dynamics-registry, with: { model: double-well } }
  samples: { stage: sampler, in: { model: model }, with: { count: 256, snapshots: 4 } }
  weighted: { stage: weighted-ensemble, in: { model: model, samples: samples }, with: { effort: 0.02 } }
  reference: { stage: grid-solver, in: { model: model }, with: { effort: 0.05 } }
  potential: { stage: gaussian-baseline, in: { model: model, samples: samples } }
  delivered: { stage: potential-chooser, in: { model: model, potential: potential, grid: reference } }
  balanced: { stage: basin-balancer, in: { model: model, samples: weighted, weighted: weighted, potential: delivered } }
  analysis: { stage: analyzer, in: { model: model, samples: balanced, weighted: weighted, potential: delivered } }
  report: { stage: reporter, in: { model: model, potential: delivered, analysis: analysis } }
`;
  const { stdout, stderr } = sandbox({ "old.yaml": workflow }).eprnet("run", "old.yaml", "--json");
  const { method, attractors } = JSON.parse(stdout);
  expect([method, attractors[0].probability], stderr).toEqual(["grid solution", expect.closeTo(0.5, 1)]);
});

it("refuses to evaluate a potential that failed its tests, unless it is asked to", () => {
  const { eprnet, path } = sandbox({ "points.csv": "x,y\n0,0\n" });
  cpSync(fixture("network"), path("saved"), { recursive: true });
  const manifest = JSON.parse(readFileSync(path("saved/artifact.json"), "utf8"));
  writeFileSync(
    path("saved/artifact.json"),
    JSON.stringify({ ...manifest, meta: { ...manifest.meta, failed: ["Error: 3"] } }),
  );
  expect(eprnet("eval", "saved", "points.csv")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("Error: 3"),
  });
  expect(eprnet("eval", "saved", "points.csv", "--doubtful").status).toBe(0);
});
