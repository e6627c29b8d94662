// Holds the direction of imports (app → stages → foundation, and never from one stage to another), and that each
// package declares just what it imports. Cache keys and `nx affected` both rest on those declarations.
import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import ts from "typescript";
import { filesOf, layers, readJson, root, workspacePackages } from "./workspace.mjs";

const base = process.argv[2] ?? root;
const packages = workspacePackages(base);
const { dependencies, devDependencies } = readJson(join(base, "package.json"));
const libraries = { ...dependencies, ...devDependencies };

function complain(place, problem) {
  console.error(`${relative(base, place)}: ${problem}`);
  process.exitCode = 1;
}

/** The packages that an import needs. */
function namesIn(specifier) {
  if (specifier === "embed:stages")
    return packages.flatMap(({ name, layer }) => (layer === "stages" ? [name] : []));
  const path = specifier.replace(/^embed:library:/, "");
  if (/^(\.|embed:)/.test(path) || isBuiltin(path)) return [];
  return [path.split("/", path.startsWith("@") ? 2 : 1).join("/")];
}

/** A test may use any package, to make its inputs or as a second method. */
function violation(owner, name, folder) {
  const target = packages.find((each) => each.name === name);
  if (target && folder === "src") {
    if (layers.indexOf(target.layer) > layers.indexOf(owner.layer)) return "points to a higher layer";
    if (owner.layer === "stages" && target.layer === "stages") return "is another stage; pass an artifact";
  }
  if (!owner.dependencies.includes(name) && (folder === "src" || !owner.devDependencies.includes(name)))
    return `is missing from the package's ${folder === "src" ? "dependencies" : "devDependencies"}`;
  return target || name in libraries ? undefined : "has no version in the root package.json";
}

for (const owner of packages) {
  const used = { src: new Set(), test: new Set() };
  for (const [folder, names] of Object.entries(used)) {
    for (const file of filesOf(owner, folder).filter((name) => name.endsWith(".ts"))) {
      for (const { fileName } of ts.preProcessFile(readFileSync(file, "utf8")).importedFiles) {
        if (fileName.startsWith(".") && !resolve(dirname(file), fileName).startsWith(owner.directory + sep))
          complain(file, `"${fileName}" reaches outside its package; import the other package by name`);
        for (const name of namesIn(fileName).filter((each) => each !== owner.name)) {
          names.add(name);
          const problem = violation(owner, name, folder);
          if (problem) complain(file, `"${name}" ${problem}`);
        }
      }
    }
  }
  const manifest = join(owner.directory, "package.json");
  const unused = [
    ...owner.dependencies.filter((name) => !used.src.has(name)),
    ...owner.devDependencies.filter((name) => !used.test.has(name)),
  ];
  for (const name of unused) complain(manifest, `"${name}" is declared and never imported`);
  if (filesOf(owner, "test").length > 0 && !owner.hasTestTarget)
    complain(manifest, "has no nx target, so its tests never run");
}
if (!process.exitCode) console.log(`Imports point one way and are declared in ${packages.length} packages.`);
