import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { writeFiles } from "../src/cache/storage.ts";
import { loadPlugins } from "../src/index.ts";
import { moduleHash } from "../src/plugins/module-hash.ts";
import { scratch } from "./toy.ts";

function folderOf(files) {
  const folder = scratch();
  writeFiles(folder, new Map(Object.entries(files)));
  return folder;
}

const tree = {
  "main.mjs": `import "node:fs"; import "tool"; export * from "./deep/a.mjs";
    export const later = () => import("./lazy.mjs"); export const data = new URL("./table.csv", import.meta.url);`,
  "deep/a.mjs": 'import "../b.cjs"; import "../main.mjs";',
  "b.cjs": 'require("fs"); require("./c");',
  "c.js": "",
  "lazy.mjs": "",
  "table.csv": "",
  "unrelated.mjs": "",
  "node_modules/tool/package.json": '{ "name": "tool", "version": "1.0.0" }',
  "node_modules/tool/index.js": "",
};
const hashOf = async (changes) =>
  (await moduleHash(join(folderOf({ ...tree, ...changes }), "main.mjs"))).hash;

it("hashes all that a plugin imports and nothing else, wherever it lies", async () => {
  const before = await hashOf({});
  expect(await hashOf({ "unrelated.mjs": "1" })).toBe(before);
  for (const name of ["main.mjs", "deep/a.mjs", "b.cjs", "c.js", "lazy.mjs", "table.csv"])
    expect(await hashOf({ [name]: `${tree[name]} ` }), name).not.toBe(before);
  expect(
    await hashOf({ "node_modules/tool/package.json": '{ "name": "tool", "version": "1.0.1" }' }),
  ).not.toBe(before);
});

const load = (specifier, directory) =>
  loadPlugins(
    [{ specifier, directory, place: { file: "w.yaml", line: 1 } }],
    [{ stage: { name: "sampler" }, codeHash: "" }],
    ["lorenz"],
  );

it.each([
  ["./absent.mjs", "", "w.yaml:1: There is no plugin file"],
  ["p.mjs", "", "For the file, write ./p.mjs."],
  ["./p.mjs", 'throw new Error("oops")', "failed to load: oops."],
  ["./p.mjs", "export const other = 1", "must export `stages` or `models`"],
  ["./p.mjs", "export const stages = [{}]", "results of defineStage"],
  [
    "./p.mjs",
    'export const stages = [{ name: "sampler", run: 1, service: 1 }]',
    'stage "sampler", but that name is taken',
  ],
  ["./p.mjs", 'export const models = { lorenz: "a.yaml" }', 'model "lorenz", but that name is taken'],
])("refuses the plugin %s holding %j", async (specifier, text, message) => {
  await expect(load(specifier, folderOf({ "p.mjs": text }))).rejects.toThrow(message);
});

it("does not pass off code that it loaded earlier as the edited plugin", async () => {
  const folder = folderOf({ "p.mjs": "export const stages = [];" });
  await load("./p.mjs", folder);
  appendFileSync(join(folder, "p.mjs"), "// edited");
  await expect(load("./p.mjs", folder)).rejects.toThrow("changed after this process loaded it");
});
