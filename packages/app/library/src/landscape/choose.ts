import { countLimitSets } from "@eprnet/attractors";
import { equationsOf, isSingular, type Model, turnsIn } from "@eprnet/dynamics";
import type { ModelChoice } from "@eprnet/dynamics-registry";
import { badInput, requireSpreadingNoise } from "@eprnet/stage";
import { checkViewNames, type ViewSettings } from "@eprnet/views";
import type { LandscapeSettings } from "./options.ts";

export interface Step {
  readonly stage: string;
  readonly in?: Readonly<Record<string, string>>;
  readonly with?: object;
}

export type Form = "grid" | "gaussian" | "network";

/** What a command decides in place of the usual choice. */
export interface Variant {
  readonly form?: Form;
  /** False where a grid solution was tried, and failed its tests. */
  readonly isSolved?: boolean;
  /** Whether a weighted ensemble weighs the wells. */
  readonly weighs?: boolean;
  readonly view?: ViewSettings;
}

const [TRAJECTORIES, SAMPLING_SECONDS] = [2048, 12];

/** Defaults of the trainer and the analyzer, which the effort multiplies. */
const [ITERATIONS, ATTRACTORS, PASSAGE_STEPS] = [300, 6, 3e7];

/** A reduced landscape rests on the samples alone, so it gets as many as fit in about 80 MB. */
const snapshotsFor = (dimension: number, reduces: boolean): number =>
  reduces ? Math.max(20, Math.min(400, Math.floor(1e7 / dimension / TRAJECTORIES))) : 40;

export const modelStep = (choice: ModelChoice): Step => ({ stage: "dynamics-registry", with: choice });

const wired = (...steps: readonly string[]): Record<string, string> =>
  Object.fromEntries(steps.map((step) => [step, step]));

/**
 * The workflow for a model. Only its numbers of variables and of attractors count here, and an exact potential only
 * for the score; the stages work out time steps, run lengths, scalings and sizes from the dynamics as they run.
 */
export function chooseSteps(
  model: Model,
  choice: ModelChoice,
  { vars, reducedOnly: skipsFull, method = "auto", samples: file, effort = 1, seed = 0 }: LandscapeSettings,
  { form = "network", isSolved = true, weighs: mustWeigh, view: fixedView }: Variant = {},
): Record<string, Step> {
  const dimension = model.variables.length;
  requireSpreadingNoise(model, choice.model);
  const derives = vars !== undefined && checkViewNames(model, "--vars", vars).length > 0;
  // Plain samples may not have mixed. Those from a file are taken to be the steady state.
  const weighs = mustWeigh ?? (!file && countLimitSets(model) > 1);
  // A valley that is too thin for the grid is drawn from the walkers, about its floor.
  const isUnresolved = !isSolved && weighs && dimension === 2 && !vars && !turnsIn(model.variables);
  const reduces = derives || isUnresolved || dimension > (vars?.length ?? 2);
  const singular = isSingular(equationsOf(model));
  const hasGrid = dimension <= 2 && !singular;
  if (method === "grid" && singular)
    throw badInput(
      "--method grid needs noise in every direction, and this model's is singular. Leave it out.",
    );
  if (method === "grid" && dimension > 2)
    throw badInput(
      `--method grid takes one or two variables, and this model has ${dimension}. Leave it out, or --freeze some.`,
    );
  // Where the view holds every variable, the full potential is the picture.
  const reducedOnly = skipsFull && reduces;

  const seeded = (stage: string, inputs: Step["in"], more: object = {}): Step => ({
    stage,
    in: inputs,
    with: { ...more, seed },
  });
  const view = fixedView ?? (vars ? { variables: vars } : { components: true });
  const base = wired("model", "samples");
  const scaled = (usual: number): number => Math.max(1, Math.round(effort * usual));
  /** Settings that stay out of the workflow at the usual effort. */
  const ifAsked = (settings: object): object => (effort === 1 ? {} : settings);
  const grid = { stage: "grid-solver", in: wired("model"), ...ifAsked({ with: { effort } }) };
  const analysisOf = (inputs: Step["in"]): Step =>
    seeded(
      "analyzer",
      inputs,
      ifAsked({
        maxAttractors: Math.max(ATTRACTORS, scaled(ATTRACTORS)),
        passageSteps: scaled(PASSAGE_STEPS),
      }),
    );
  const reportOf = (inputs: Step["in"]): Step => ({
    stage: "reporter",
    in: { model: "model", ...inputs, analysis: "analysis" },
    with: { landscapeEffort: effort },
  });
  const isGrid = method === "grid" || form === "grid";
  if (isGrid && !reduces && !file) {
    const solved = { model: "model", samples: "potential", weighted: "potential", potential: "potential" };
    return {
      model: modelStep(choice),
      potential: grid,
      score: seeded("evaluator", solved),
      analysis: analysisOf({ ...solved, score: "score" }),
      report: reportOf(wired("potential", "score")),
    };
  }

  const steps: Record<string, Step> = {
    model: modelStep(choice),
    samples: file
      ? { stage: "sample-loader", in: wired("model"), with: { file } }
      : seeded("sampler", wired("model"), {
          count: Math.round(Math.sqrt(effort) * TRAJECTORIES),
          snapshots: snapshotsFor(dimension, reduces),
          budget: scaled(SAMPLING_SECONDS),
          ...ifAsked({ effort }),
        }),
  };
  const ensemble = (inputs: Step["in"]): Step =>
    seeded("weighted-ensemble", inputs, { ...(reduces && view), ...ifAsked({ effort }) });
  // Where the attractors are not known beforehand, plain samples stand ready for a model that has one.
  if (mustWeigh) steps.weighted = ensemble(base);
  else if (weighs) steps.samples = ensemble(wired("model"));
  const source = mustWeigh ? "weighted" : "samples";
  const weighted: Step["in"] = weighs ? { weighted: source } : {};
  const steady = { model: "model", samples: source };
  // It needs no potential, so it runs beside the trainer, and serves every evaluator.
  steps.fresh = seeded("fresh-sampler", steady);
  const full = wired("potential");
  // Whatever the method and the view, the numbers of one or two variables are the grid's.
  const exact = isGrid && !reducedOnly ? "potential" : hasGrid && !file && isSolved ? "reference" : undefined;
  const isScored = !isGrid && !reducedOnly && hasGrid && isSolved && model.potential === undefined;
  if (isScored || exact === "reference") steps.reference = grid;
  if (!reducedOnly) {
    if (!isGrid && form === "network") {
      steps.enhanced = seeded("enhancer", steady, {
        count: dimension <= 3 ? 10_000 : Math.min(30_000, Math.ceil(5e5 / dimension)),
      });
    }
    steps.potential = isGrid
      ? grid
      : form === "gaussian"
        ? { stage: "gaussian-baseline", in: base }
        : seeded(
            "potential-trainer",
            { ...steady, ...weighted, ...wired("enhanced") },
            ifAsked({ iterations: scaled(ITERATIONS) }),
          );

    steps.score = seeded("evaluator", {
      ...steady,
      ...weighted,
      ...full,
      ...wired("fresh"),
      ...(isScored && wired("reference")),
    });
  }
  if (reduces) {
    steps.force = seeded("force-projector", { ...steady, ...weighted }, view);
    steps.reduced = seeded("potential-trainer", { ...steady, ...weighted, ...wired("force") });
    steps.reducedScore = seeded("evaluator", {
      ...steady,
      ...weighted,
      ...wired("fresh"),
      potential: "reduced",
    });
  }
  const landscapes: Step["in"] = reducedOnly
    ? { potential: "reduced", force: "force" }
    : { ...full, ...(reduces && wired("reduced", "force")) };
  const scores = reducedOnly
    ? { score: "reducedScore" }
    : wired("score", ...(reduces ? ["reducedScore"] : []));
  steps.analysis = analysisOf({
    ...steady,
    ...(exact ? { weighted: exact } : weighted),
    ...landscapes,
    ...scores,
  });
  steps.report = reportOf({ ...landscapes, ...scores });
  return steps;
}
