import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** From the bottom up: a package may import only from its own layer or an earlier one. */
export const layers = ["foundation", "stages", "app"];

export const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));

export function workspacePackages(base = root) {
  return layers.flatMap((layer) =>
    readdirSync(join(base, "packages", layer))
      .sort()
      .map((folder) => join(base, "packages", layer, folder))
      .filter((directory) => existsSync(join(directory, "package.json")))
      .map((directory) => {
        const {
          name,
          dependencies = {},
          devDependencies = {},
          nx,
        } = readJson(join(directory, "package.json"));
        return {
          name,
          layer,
          directory,
          dependencies: Object.keys(dependencies),
          devDependencies: Object.keys(devDependencies),
          hasTestTarget: nx?.targets?.test !== undefined,
        };
      }),
  );
}

export function filesOf({ directory }, folder) {
  if (!existsSync(join(directory, folder))) return [];
  return readdirSync(join(directory, folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
}
