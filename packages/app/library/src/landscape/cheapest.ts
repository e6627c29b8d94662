import { countLimitSets, logStationary, overKinetics, searchOf } from "@eprnet/attractors";
import { equationsOf, inLogarithms, isSingular, type Model, turnsIn } from "@eprnet/dynamics";
import { gridSettings } from "@eprnet/potentials/forms/grid";
import { deserialise, potentialKind, scoreKind, StepFailed, weightedKind } from "@eprnet/stage";
import { Cache, type Plan, type Run, selectSteps } from "@eprnet/workflow";
import type { Variant } from "./choose.ts";
import type { LandscapeSettings } from "./options.ts";
import type { Planner } from "./planner.ts";
import type { Chosen } from "./workflow-text.ts";

/** A share of its range within which a point lies on a wall, and has no Gaussian around it. */
const ON_WALL = 1e-3;

/** Whether a model is one well away from its walls. One or two variables have the grid. */
function mayBeGaussian(model: Model): boolean {
  if (model.variables.length <= 2 || turnsIn(model.variables)) return false;
  const { sets, field } = searchOf(inLogarithms(model));
  const point = sets.length === 1 ? sets[0].fixed?.point : undefined;
  return !!point?.every((x, axis) => field.space.walls[axis].every((wall) => Math.abs(x - wall) > ON_WALL));
}

/** The rRMSE of a grid solution that no picture shows, and the error of a rate's logarithm that is still of use. */
const [FINE_GRID, FINE_RATES] = [0.02, 0.1];

/** Runs a plan and judges its results. Says whether they passed, and which steps had to be computed. */
function tryRoute(
  planner: Planner,
  plan: Plan,
  passes: (results: Run["results"], cache: Cache) => boolean,
): Promise<{ passed: boolean; computed: string[] }> {
  return planner
    .watched(plan, ({ results }) => ({
      passed: passes(results, new Cache(planner.options.cache)),
      computed: results.filter(({ cached }) => !cached).map(({ step }) => step.id),
    }))
    .catch((error: unknown) => {
      // Where a route does not apply the network takes over, and any other fault will show again in that run.
      if (error instanceof StepFailed) return { passed: false, computed: [] };
      throw error;
    });
}

function gaussianPasses(results: Run["results"], cache: Cache): boolean {
  const scored = results.find(({ step }) => step.id === "score");
  const score = scored && deserialise(scoreKind, cache.read(scored.entry, "score"));
  // An exact potential only ever scores, so its test has no say.
  return !!score?.checks?.every(({ code, value, limit }) => code === "large-error" || value <= limit);
}

/** Whether a grid solution gives the whole steady state. */
function gridPasses(model: Model, results: Run["results"], cache: Cache): boolean {
  const { entry } = results.find(({ step }) => step.id === "potential")!;
  const { solved, kinetics } = deserialise(weightedKind, cache.read(entry, "weighted"));
  const { representation } = deserialise(potentialKind, cache.read(entry, "potential"));
  const isWeighed =
    kinetics &&
    overKinetics(kinetics, logStationary).every(
      ({ log, error }) => error < FINE_RATES * Math.max(1, -log / 10),
    );
  return (
    !!solved &&
    gridSettings(representation).estimatedError <= FINE_GRID &&
    (isWeighed ?? countLimitSets(model) < 2)
  );
}

/** The steps of the cheapest route that passes its tests: the grid or a Gaussian where one applies, and else a network. */
export async function cheapestSteps(
  planner: Planner,
  model: Model,
  { method = "auto", reducedOnly }: LandscapeSettings,
  stepsWith: (variant: Variant) => Chosen["steps"],
  beforeSampling: (steps: Chosen["steps"]) => Promise<void> = async () => {},
): Promise<Chosen["steps"]> {
  const usual = stepsWith({});
  if (
    method === "auto" &&
    usual.potential &&
    model.variables.length <= 2 &&
    !isSingular(equationsOf(model))
  ) {
    const steps = stepsWith({ form: "grid" });
    const { passed: isSolved, computed } = await tryRoute(
      planner,
      selectSteps(planner.planOf({ steps }), { until: ["potential"] }),
      (results, cache) => gridPasses(model, results, cache),
    );
    planner.computed.push(...computed);
    const chosen = isSolved ? steps : stepsWith({ isSolved });
    if (chosen.samples) await beforeSampling(chosen);
    return chosen;
  }
  if (usual.samples) await beforeSampling(usual);
  if (method !== "auto" || reducedOnly || !mayBeGaussian(model)) return usual;
  const steps = stepsWith({ form: "gaussian" });
  // The reduced landscape is the same either way, and keeps the other cores busy.
  const until = ["score", "reducedScore"].filter((id) => id in steps);
  const trial = await tryRoute(planner, selectSteps(planner.planOf({ steps }), { until }), gaussianPasses);
  planner.computed.push(
    ...trial.computed.filter((id) => trial.passed || !["potential", "score"].includes(id)),
  );
  return trial.passed ? steps : usual;
}
