import type { WorkflowSource } from "@eprnet/workflow";

type Steps = Readonly<Record<string, unknown>>;
interface Step {
  readonly stage?: unknown;
  readonly in?: Readonly<Record<string, unknown>>;
  readonly with?: unknown;
}

/** The step that a port names. A copy of it is the same job, and so is found in the cache. */
const feeding = (steps: Steps, port: unknown): unknown =>
  typeof port === "string" ? steps[port.split(".")[0]] : undefined;

/** What a step of a stage that is gone becomes. Each gives the same kind of output under the same name. */
const SUCCESSORS = new Map<unknown, (step: Step, steps: Steps) => unknown>([
  [
    "basin-balancer",
    ({ in: { model, samples, weighted } = {}, with: settings = {} }, steps) =>
      feeding(steps, weighted) ?? { stage: "weighted-ensemble", in: { model, samples }, with: settings },
  ],
  ["potential-chooser", (step, steps) => feeding(steps, step.in?.grid)],
]);

/** A workflow of an earlier release in today's stages, unless a plugin `provides` the old one. */
export function migrated(source: WorkflowSource, provides: (stage: unknown) => boolean): WorkflowSource {
  const workflow = source.value as { readonly steps: Readonly<Record<string, Step>> };
  const steps = Object.entries(workflow.steps).map(([name, step]) => [
    name,
    (!provides(step.stage) && SUCCESSORS.get(step.stage)?.(step, workflow.steps)) || step,
  ]);
  return {
    file: source.file,
    locate: (path) => source.locate(path),
    value: { ...workflow, steps: Object.fromEntries(steps) },
  };
}
