// Modules made at build time, the same for the bundle and for the tests. Their types are in embed.d.ts.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, parse, relative, resolve } from "node:path";
import { build } from "esbuild";
import { codeHash } from "./code-hash.mjs";
import { readJson, root, workspacePackages } from "./workspace.mjs";

const quote = JSON.stringify;
const filesIn = (folder) =>
  readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));

const generators = {
  texts(folder) {
    const entries = filesIn(folder).map((file) => [parse(file).name, readFileSync(file, "utf8")]);
    return `export default new Map(${quote(entries)});`;
  },
  modules(folder) {
    const files = filesIn(folder).filter((file) => file.endsWith(".ts"));
    const imports = files.map((file, index) => `import m${index} from ${quote(file)};`);
    return `${imports.join("\n")}\nexport default [${files.map((_, index) => `m${index}`).join()}];`;
  },
  async page(entry) {
    const options = { entryPoints: [entry], bundle: true, minify: true, write: false, format: "iife" };
    return `export default ${quote((await build(options)).outputFiles[0].text)};`;
  },
  async library(path) {
    const options = {
      entryPoints: [path],
      bundle: true,
      minify: true,
      write: false,
      format: "esm",
      platform: "node",
    };
    return (await build(options)).outputFiles[0].text;
  },
  stages() {
    const packages = workspacePackages();
    const stages = packages.filter(({ layer }) => layer === "stages");
    const imports = stages.map(
      ({ directory }, index) =>
        `import { stages as s${index} } from ${quote(join(directory, "src/index.ts"))};`,
    );
    const entries = stages.map(
      (owner, index) => `...s${index}.map((stage) => ({ stage, codeHash: "${codeHash(owner, packages)}" }))`,
    );
    return `${imports.join("\n")}\nexport default [${entries.join()}];`;
  },
  version: () => `export default ${quote(readJson(join(root, "package.json")).version)};`,
};

function locate(specifier, importer) {
  const [, kind, path] = specifier.split(":");
  if (kind === "library") return `${kind}:node_modules/${path}`;
  return `${kind}:${path ? relative(root, resolve(dirname(importer), path)) : ""}`;
}

function generate(id) {
  const [kind, path] = id.split(":");
  return generators[kind](join(root, path));
}

export const esbuildPlugin = {
  name: "embed",
  setup(builder) {
    builder.onResolve({ filter: /^embed:/ }, ({ path, importer }) => ({
      path: locate(path, importer),
      namespace: "embed",
    }));
    builder.onLoad({ filter: /./, namespace: "embed" }, async ({ path }) => ({
      contents: await generate(path),
      resolveDir: root,
    }));
  },
};

// The suffix keeps Vite from treating the module as the file that its name ends in.
const [prefix, suffix] = ["\0embed:", ":.js"];
export const vitePlugin = {
  name: "embed",
  enforce: "pre",
  resolveId: (id, importer) => (id.startsWith("embed:") ? prefix + locate(id, importer) + suffix : undefined),
  load: (id) => (id.startsWith(prefix) ? generate(id.slice(prefix.length)) : undefined),
};
