// Installs the last commit as a user would, from a tarball and from a git URL, and uses it. It needs the npm registry.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readJson, root } from "./workspace.mjs";

const scratch = mkdtempSync(join(tmpdir(), "eprnet-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
// Under `npm run`, these would point the inner npm back at this repository.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/i.test(name)),
);

function run(cwd, command, args, expected = 0) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
  assert.equal(status, expected, `${command} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout + stderr;
}

const MODEL =
  "variables:\n  x: { range: [-1, 1], drift: -x - y }\n  y: { range: [-1, 1], drift: x - y }\nnoise: 0.05\n";

/** What the compiler must refuse. */
const TYPES = `import { kinds, runStage, runWorkflow, stages, step } from "eprnet";
export async function unused(): Promise<Float64Array> {
  // @ts-expect-error
  step(stages.sampler, { with: { count: "many" } });
  // @ts-expect-error
  step(stages.sampler, { in: { modle: "model" } });
  // @ts-expect-error
  await runStage(stages.sampler, {}, {});
  // @ts-expect-error
  (await runWorkflow("w.yaml")).output("samples", kinds.samples).pionts;
  return (await runWorkflow("w.yaml")).output("samples", kinds.samples).points;
}
`;

function check(name, source, method) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  const log = run(folder, "npm", [
    "install",
    "--engine-strict",
    "--no-audit",
    "--no-fund",
    "--prefer-offline",
    source,
  ]);
  assert.doesNotMatch(log, /EBADENGINE|gyp/);
  const installed = join(folder, "node_modules/eprnet");
  for (const file of ["LICENSE", "CITATION.cff", "dist/workflow.schema.json", "dist/model.schema.json"])
    assert.ok(existsSync(join(installed, file)), `The package lacks ${file}.`);
  const eprnet = (args, expected) => run(folder, join(folder, "node_modules/.bin/eprnet"), args, expected);

  // This linear model produces entropy at the rate 2D.
  writeFileSync(join(folder, "spiral.yaml"), MODEL);
  eprnet(["landscape", "spiral.yaml", "--method", method, "--out", "spiral"]);
  assert.ok(Math.abs(readJson(join(folder, "spiral/summary.json")).entropyProduction.value - 0.1) < 0.01);

  cpSync(join(installed, "examples"), folder, { recursive: true });
  assert.match(eprnet(["run", "plugin/workflow.yaml"]), /^x: 1\.\d\d to 1\.\d\d$/m);
  assert.match(
    eprnet(["run", "plugin/workflow.yaml", "--queue", "redis://127.0.0.1:1"], 2),
    /npm install bullmq ioredis/,
  );

  writeFileSync(join(folder, "types.ts"), TYPES);
  const options = ["--strict", "--module", "nodenext", "--target", "es2023", "--types", "node"];
  run(folder, process.execPath, [
    join(root, "node_modules/typescript/bin/tsc"),
    ...options,
    "landscape.ts",
    "library.ts",
    "one-stage.ts",
    "types.ts",
  ]);
  assert.match(run(folder, process.execPath, ["library.js"]), /^U = /m);
  console.log(`The package works when installed from a ${name}.`);
}

// Packing rebuilds dist/, so it is done in a clone.
const clone = join(scratch, "clone");
run(scratch, "git", ["clone", "--quiet", root, clone]);
check("git-url", `git+${pathToFileURL(clone).href}`, "grid");
run(clone, "npm", ["ci", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"]);
run(clone, "npm", ["pack", "--pack-destination", scratch]);
const tarball = readdirSync(scratch).find((name) => name.endsWith(".tgz"));
check("tarball", join(scratch, tarball), "network");
