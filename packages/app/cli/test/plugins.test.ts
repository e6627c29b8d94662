import { appendFileSync, cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root } from "./command.ts";
import { project } from "./project.ts";

it("runs the example plugin, and runs its step again when a file that it imports changes", () => {
  const { eprnet, path, read } = project();
  cpSync(join(root, "examples/plugin"), path("plugin"), { recursive: true });
  const run = (...flags) => eprnet("run", "plugin/workflow.yaml", "--threads", "1", ...flags);
  expect(run()).toMatchObject({ status: 0, stdout: expect.stringMatching(/^x: 1\.\d\d to 1\.\d\d\n/) });
  // The fixed point is x = a + b, y = b / x².
  const middles = JSON.parse(read("reports/spread/spread.json")).map(({ low, high }) => (low + high) / 2);
  expect(middles).toEqual([expect.closeTo(1.5, 1), expect.closeTo(0.44, 1)]);

  appendFileSync(path("plugin/quantile.mjs"), "// edited\n");
  expect(run("--dry-run").stdout).toBe(
    "model    cached\nsamples  cached\nspread   will run: the code of spread changed\n",
  );
  writeFileSync(path("plugin/schnakenberg.yaml"), read("plugin/schnakenberg.yaml").replace("b: 1", "b: 2"));
  expect(run("--dry-run").stdout).toMatch(/^model +will run: a file that it reads changed\nsamples +may run/);
});

it("finds a plugin that is an installed package, and draws the workflow", () => {
  const { eprnet, path, read } = project();
  cpSync(path("chain.mjs"), path("node_modules/chains/main.mjs"));
  writeFileSync(
    path("node_modules/chains/package.json"),
    '{ "name": "chains", "exports": { "import": "./main.mjs" } }',
  );
  writeFileSync(path("sweep.yaml"), read("sweep.yaml").replace("./chain.mjs", "chains"));
  expect(eprnet("graph", "sweep.yaml").stdout).toBe(`flowchart TD
  n0["<b>first</b><br>chain"]
  n1["<b>cell</b><br>chain<br>4 of seed"]
  n2["<b>all</b><br>join"]
  n0 -->|"start"| n1
  n1 ==>|"cells"| n2
`);
});

const wordPlugin = (schema) => `import { readFileSync, existsSync, writeFileSync } from "node:fs";
import { compute, defaulted, defineStage, kinds, Schema } from "eprnet";
const word = new URL("./word.txt", import.meta.url);
const parameters = Schema.Struct({ size: defaulted(Schema.${schema}, 1, "A size.") });
export const stages = [defineStage({ name: "word", description: "Reads a word.", parameters, inputs: {}, outputs: { report: kinds.report },
  run: () => compute(() => {
    const meddles = existsSync("meddle");
    if (meddles) writeFileSync(word, "new");
    const headlines = [readFileSync(word, "utf8")];
    if (meddles) writeFileSync(word, "old");
    return { report: { headlines, files: new Map([["a.txt", new Uint8Array(1)]]) } };
  }) })];`;
const wordFiles = { "word.txt": "old", "w.yaml": "plugins: [./word.mjs]\nsteps: { a: { stage: word } }" };

it("does not use a result again if the plugin's files changed during its step", () => {
  const { eprnet, path } = project({ ...wordFiles, "word.mjs": wordPlugin("Finite"), meddle: "" });
  expect(eprnet("run", "w.yaml")).toMatchObject({
    stdout: expect.stringMatching(/^new/),
    stderr: expect.stringContaining("plugin-changed"),
  });
  rmSync(path("meddle"));
  expect(eprnet("run", "w.yaml").stdout).toMatch(/^old/);
  expect(eprnet("run", "w.yaml", "--dry-run").stdout).toContain("cached");
});

it("gives the line and the cause of a schema that does not exist", () => {
  const { stderr } = project({ ...wordFiles, "word.mjs": wordPlugin("Number") }).eprnet("run", "w.yaml");
  expect(stderr).toMatch(/word.mjs \(line 4\).*Finite for a number/);
});
