import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { init, parse } from "es-module-lexer";
import { resolve } from "import-meta-resolve";
import { ifPossible, sha256 } from "../cache/storage.ts";

const REQUIRED = /\brequire\(\s*["'`]([^"'`]+)["'`]\s*\)/g;
const BESIDE = /\bnew URL\(\s*["'`]([^"'`]+)["'`]\s*,\s*import\.meta\.url/g;

/** The file that `import(specifier)` means in the file `parent`. Throws if there is none. */
export const resolveImport = (specifier: string, parent: string): string =>
  fileURLToPath(resolve(specifier, pathToFileURL(parent).href));

/** The files that a module names in so many words. Node's own modules and absent ones are left out. */
function filesNamedIn(file: string, text: string): Array<{ specifier: string; target: string }> {
  const matches = (pattern: RegExp): string[] =>
    [...text.matchAll(pattern)].map(([, specifier]) => specifier);
  const ways: Array<[string[], (specifier: string) => string]> = [
    [
      ifPossible(() => parse(text)[0].flatMap(({ specifier }) => specifier ?? [])) ?? [],
      (name) => resolveImport(name, file),
    ],
    [matches(REQUIRED), (name) => createRequire(file).resolve(name)],
    [matches(BESIDE), (name) => fileURLToPath(new URL(name, pathToFileURL(file)))],
  ];
  return ways.flatMap(([specifiers, locate]) =>
    specifiers.flatMap((specifier) => {
      const target = ifPossible(() => locate(specifier));
      return target?.includes(sep) && existsSync(target) ? [{ specifier, target }] : [];
    }),
  );
}

function packageVersion(file: string): string {
  for (let folder = dirname(file); folder !== dirname(folder); folder = dirname(folder)) {
    const manifest = ifPossible(
      () => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Record<string, string>,
    );
    if (manifest?.version) return `${manifest.name}@${manifest.version}`;
  }
  return "";
}

export interface ModuleState {
  readonly hash: string;
  /** When its files last changed, which also shows a change that was undone. */
  readonly touched: string;
}

/**
 * Hashes a module with all that it imports: files by content, installed packages by version. No path counts,
 * so machines agree. The caller accounts for eprnet itself.
 */
export async function moduleHash(entry: string): Promise<ModuleState> {
  await init();
  const files = new Set([entry]);
  const parts: string[] = [];
  for (const file of files) {
    const bytes = ifPossible(() => readFileSync(file)) ?? Buffer.alloc(0);
    parts.push(sha256(bytes));
    if (!/\.[cm]?[jt]s$/.test(file)) continue;
    for (const { specifier, target } of filesNamedIn(file, bytes.toString())) {
      if (/^eprnet(\/|$)/.test(specifier)) continue;
      const installed = !/^[./#]/.test(specifier) && target.split(sep).includes("node_modules");
      if (installed) parts.push(packageVersion(target));
      else files.add(target);
    }
  }
  const touched = [...files].map((file) => ifPossible(() => statSync(file, { bigint: true }).ctimeNs));
  return { hash: sha256(parts.join()), touched: touched.join() };
}
