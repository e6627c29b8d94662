import { builtInNames, dynamicsRegistry } from "@eprnet/dynamics-registry";
import { type AnyStage, decodeInput, notingReads, readUserFile, YamlSource } from "@eprnet/stage";
import { decodeText } from "@eprnet/tables";
import {
  loadPlugins,
  type Plan,
  planWorkflow,
  type PluginRequest,
  type Plugins,
  WorkflowFile,
  type WorkflowSource,
} from "@eprnet/workflow";
import builtIn from "embed:stages";
import { dirname } from "node:path";
import { migrated } from "./migrate.ts";

/** The registry, with each added model's name standing for its file. */
function knowing(models: Plugins["models"], registry: AnyStage): AnyStage {
  return {
    ...registry,
    prepare(parameters, surroundings) {
      const choice = parameters as { readonly model: string };
      return registry.prepare?.({ ...choice, model: models.get(choice.model) ?? choice.model }, surroundings);
    },
  };
}

async function catalogue(requests: readonly PluginRequest[]): Promise<Plugins> {
  const { files, models, stages } = await loadPlugins(requests, builtIn, builtInNames());
  return {
    files,
    models,
    stages: stages.map((each) =>
      each.stage.name === dynamicsRegistry.name ? { ...each, stage: knowing(models, each.stage) } : each,
    ),
  };
}

/** The built-in stages, and those of the plugins named on a command line. */
export const catalogueWith = (specifiers: readonly string[] = []): Promise<Plugins> =>
  catalogue(
    specifiers.map((specifier) => ({ specifier, directory: ".", place: { file: `--plugin ${specifier}` } })),
  );

/** Loads a workflow's plugins and plans it. */
export async function planWithPlugins(source: WorkflowSource, overrides?: readonly string[]): Promise<Plan> {
  const { plugins } = decodeInput(WorkflowFile, source.value, source.locate);
  const directory = dirname(source.file);
  const { files, stages } = await catalogue(
    plugins.map((specifier, index) => ({ specifier, directory, place: source.locate(["plugins", index]) })),
  );
  const { result, read } = notingReads(() =>
    planWorkflow(
      migrated(source, (name) => stages.some(({ stage }) => stage.name === name)),
      stages,
      overrides,
    ),
  );
  return { ...result, plugins: files, read: [source.file, ...read] };
}

export const readYaml = (file: string): YamlSource =>
  readUserFile(file, (bytes) => new YamlSource(file, decodeText(bytes)));

/** Plans a user's workflow file, which may list plugins. */
export const openWorkflow = (file: string, overrides?: readonly string[]): Promise<Plan> =>
  planWithPlugins(readYaml(file), overrides);
