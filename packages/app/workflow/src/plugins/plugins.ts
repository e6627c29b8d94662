import { existsSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { type AnyStage, badInput, messageOf, type Problem, type RegisteredStage } from "@eprnet/stage";
import { moduleHash, resolveImport } from "./module-hash.ts";
import { watched } from "./watched.ts";
import { codeOf, ifPossible, sha256 } from "../cache/storage.ts";
import { isRecord } from "../plan/workflow-file.ts";

export interface PluginRequest {
  /** A path, or the name of an installed package. */
  readonly specifier: string;
  /** The folder from which it is looked for. */
  readonly directory: string;
  readonly place: Omit<Problem, "message">;
}

export interface Plugins {
  readonly files: readonly string[];
  /** The built-in stages, and those added. */
  readonly stages: readonly RegisteredStage[];
  /** The file of each model added, by name. */
  readonly models: ReadonlyMap<string, string>;
}

function fileOf({ specifier, directory, place }: PluginRequest): string {
  const isPath = isAbsolute(specifier) || /^\.\.?[\\/]/.test(specifier);
  const path = resolve(directory, specifier);
  const file = ifPossible(() =>
    resolveImport(isPath ? pathToFileURL(path).href : specifier, resolve(directory, "workflow")),
  );
  if (file && existsSync(file)) return file;
  if (isPath) throw badInput(`There is no plugin file ${path}.`, place);
  const hint = existsSync(path)
    ? `For the file, write ./${specifier}.`
    : `Run \`npm install ${specifier}\` there.`;
  throw badInput(
    `The plugin package "${specifier}" is not installed in ${resolve(directory)}. ${hint}`,
    place,
  );
}

const isStage = (value: unknown): value is AnyStage =>
  isRecord(value) && "service" in value && "run" in value;

async function exportsOf(
  file: string,
  { specifier, place }: PluginRequest,
): Promise<{ stages: AnyStage[]; models: Array<[string, string]> }> {
  const module = (await import(/* @vite-ignore */ pathToFileURL(file).href).catch((error: unknown) => {
    const lacksUs = codeOf(error) === "ERR_MODULE_NOT_FOUND" && messageOf(error).includes("'eprnet'");
    const hint = lacksUs ? " Install eprnet in the plugin's folder or one above it." : "";
    const [, after] = (error as Error | undefined)?.stack?.split(`${pathToFileURL(file).href}:`) ?? [];
    const where = after ? ` (line ${Number.parseInt(after)})` : "";
    throw badInput(
      `The plugin ${specifier}${where} failed to load: ${messageOf(error).replace(/\.?$/, ".")}${hint}`,
      place,
    );
  })) as { stages?: unknown; models?: unknown };
  const { stages = [], models = {} } = module;
  const refuse = (what: string): Error => badInput(`The plugin ${specifier} must export ${what}.`, place);
  if (!module.stages && !module.models) throw refuse("`stages` or `models`");
  if (!Array.isArray(stages) || !stages.every(isStage))
    throw refuse("`stages` as a list of results of defineStage");
  const paths = Object.entries(isRecord(models) ? models : { "": undefined }).map(
    ([name, model]): [string, string] => {
      if (typeof model === "string") return [name, resolve(dirname(file), model)];
      throw refuse("`models` as a map from names to the paths of model files");
    },
  );
  return { stages, models: paths };
}

/** Node never reloads a module, so a process keeps the hash of the code that it first loaded. */
const loadedHashes = new Map<string, string>();

/** Imports plugins, which runs their code. Throws BadInput for one that is absent, broken or reuses a name. */
export async function loadPlugins(
  requests: readonly PluginRequest[],
  builtIn: readonly RegisteredStage[],
  builtInModels: readonly string[],
): Promise<Plugins> {
  const files = new Set<string>();
  const stages = [...builtIn];
  const models = new Map<string, string>();
  for (const request of requests) {
    const file = fileOf(request);
    if (files.has(file)) continue;
    files.add(file);
    const { hash } = await moduleHash(file);
    if ((loadedHashes.get(file) ?? hash) !== hash)
      throw badInput(
        `The plugin ${request.specifier} changed after this process loaded it. Start it again.`,
        request.place,
      );
    loadedHashes.set(file, hash);
    const added = await exportsOf(file, request);
    const taken = (what: string): Error =>
      badInput(`The plugin ${request.specifier} adds the ${what}, but that name is taken.`, request.place);
    // A plugin may call any part of the library.
    const codeHash = sha256([hash, ...builtIn.map((each) => each.codeHash)].join());
    for (const stage of added.stages) {
      if (stages.some((other) => other.stage.name === stage.name)) throw taken(`stage "${stage.name}"`);
      stages.push({ stage: watched(stage, file, hash), codeHash });
    }
    for (const [name, path] of added.models) {
      if (models.has(name) || builtInModels.includes(name)) throw taken(`model "${name}"`);
      models.set(name, path);
    }
  }
  return { files: [...files], stages, models };
}
