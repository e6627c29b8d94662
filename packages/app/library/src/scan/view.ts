import { searchOf } from "@eprnet/attractors";
import { inLogarithms, type Model } from "@eprnet/dynamics";
import { leastBy } from "@eprnet/kernels";
import { badInput, Rescaling, samplesKind } from "@eprnet/stage";
import { chooseView, type ViewSettings } from "@eprnet/views";
import type { Planner } from "../landscape/planner.ts";
import type { Chosen } from "../landscape/workflow-text.ts";

/** A cycle asks more of a view than a point does, and less than two points. */
const richness = (model: Model): number =>
  searchOf(inLogarithms(model)).sets.reduce((total, { kind }) => total + (kind === "point" ? 1 : 1.5), 0);

/**
 * The view that `landscape` would take at the value with the most attractors. Of several such, it is the nearest to
 * the model's `own`, so that a wider range seldom changes it, and with it what is cached.
 */
export async function scanView(
  planner: Planner,
  chosen: Chosen,
  models: readonly Model[],
  {
    parameter,
    own,
    vars,
  }: { readonly parameter: string; readonly own: number; readonly vars?: readonly string[] },
): Promise<ViewSettings> {
  const scores = models.map(richness);
  const richest = models.filter((_, at) => scores[at] === Math.max(...scores));
  const model = leastBy(richest, ({ parameters }) => Math.abs(parameters[parameter] - own));
  const value = model.parameters[parameter];
  const [samples] = await planner.ahead({ ...chosen, matrix: { value: [value] } }, "samples", samplesKind);
  if (!samples)
    throw badInput(
      `The model could not be sampled at ${parameter} = ${value}, where the view is chosen. Name two variables with --vars.`,
    );
  const { points } = new Rescaling(model, "into").points(samples);
  const { variables, derived = [] } = chooseView(inLogarithms(model), points, {
    variables: vars,
    components: true,
  });
  const components = derived
    .filter(({ loadings }) => loadings)
    .map(({ name, range: _range, ...meaning }) => [name, meaning] as const);
  return { variables, ...(components.length > 0 && { formulas: Object.fromEntries(components) }) };
}
