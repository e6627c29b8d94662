import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { filesOf, readJson, root } from "./workspace.mjs";

/** The folder in which Node would find a library from `from`, if it is installed. */
function installed(name, from) {
  const folder = join(from, "node_modules", name);
  if (existsSync(join(folder, "package.json"))) return folder;
  return dirname(from) === from ? undefined : installed(name, dirname(from));
}

/** Every library that some packages use, directly or through another library, with its installed version. */
function libraryVersions(owners, packages) {
  const isOurs = (name) => packages.some((each) => each.name === name);
  const folders = new Set(
    owners.flatMap(({ dependencies, directory }) =>
      dependencies.flatMap((name) => (isOurs(name) ? [] : (installed(name, directory) ?? []))),
    ),
  );
  const versions = new Set();
  for (const folder of folders) {
    const { name, version, dependencies = {} } = readJson(join(folder, "package.json"));
    versions.add(`${name}@${version}`);
    for (const inner of Object.keys(dependencies)) folders.add(installed(inner, folder) ?? folder);
  }
  return [...versions].sort((a, b) => (a < b ? -1 : 1));
}

/** Hashes a package's source, that of the packages it depends on, and the versions of all their libraries. */
export function codeHash(start, packages, base = root) {
  const reached = new Set([start]);
  for (const { dependencies } of reached) {
    for (const other of packages) if (dependencies.includes(other.name)) reached.add(other);
  }
  const { version } = readJson(join(base, "package.json"));
  const hash = createHash("sha256").update(
    JSON.stringify([version, libraryVersions([...reached], packages)]),
  );
  for (const file of [...reached].flatMap((owner) => filesOf(owner, "src"))) {
    hash.update(JSON.stringify([relative(base, file), readFileSync(file, "utf8")]));
  }
  return hash.digest("hex");
}
