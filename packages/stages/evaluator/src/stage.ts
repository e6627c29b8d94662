import { type Interval, logarithmOf, variableNames } from "@eprnet/dynamics";
import { Random } from "@eprnet/kernels";
import { exactPotential, type Potential, SCORED_HEIGHT } from "@eprnet/potentials";
import { gridSettings } from "@eprnet/potentials/forms/grid";
import {
  badInput,
  compute,
  Count,
  defaulted,
  defineStage,
  input,
  modelKind,
  optional,
  optionalInput,
  Positive,
  potentialKind,
  Range,
  requireSameSystem,
  requireSubsystem,
  samplesKind,
  scoreKind,
  seed,
  warningWithFix,
  weightedKind,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { errorFinding } from "./checks/error.ts";
import { quotaFor } from "./fresh.ts";
import { judgeFull } from "./judge-full.ts";
import { judgeReduced } from "./judge-reduced.ts";
import { referenceError } from "./reference-error.ts";
import type { Judgement } from "./trial.ts";

/** A grid that has owned up to more error than this measures nothing; it has warned already. */
const USELESS_GRID = 0.2;

const isUsable = ({ representation }: Potential): boolean =>
  representation.form !== "grid" || gridSettings(representation).estimatedError < USELESS_GRID;

export const evaluator = defineStage({
  name: "evaluator",
  description:
    "Measures a potential's error on fresh samples, scores it against any reference, and estimates the entropy production rate.",
  parameters: Schema.Struct({
    count: optional(
      Count,
      "The number of fresh samples; 400,000 when absent, and fewer for many variables or costly steps.",
    ),
    tolerance: defaulted(
      Positive,
      0.005,
      "In one or two variables, up to twelve times more samples are taken until the entropy production rate has this relative standard error.",
    ),
    window: defaulted(
      Schema.Record(Schema.String, Range),
      {},
      "The part of a variable's range to score, by its name.",
    ),
    height: optional(
      Positive,
      "Score where the reference is at most this many D above its minimum. When absent: 20 on a grid, and every sample in more than two variables.",
    ),
    seed,
  }),
  inputs: {
    model: input(modelKind, "The dynamics."),
    samples: input(samplesKind, "Where the fresh trajectories start."),
    fresh: optionalInput(
      samplesKind,
      "What a fresh-sampler made of those samples. The evaluator simulates its own when absent.",
    ),
    weighted: optionalInput(
      weightedKind,
      "If the samples came from a weighted ensemble or a grid solver, its other output, which says how sure they are.",
    ),
    potential: input(potentialKind, "The potential to score, full or reduced."),
    reference: optionalInput(
      potentialKind,
      "Another potential in the same variables; the model's exact one when absent.",
    ),
  },
  outputs: { score: scoreKind },
  inLogarithms: true,
  threads: "many",
  estimate: ({ parameters, inputs }) => ({
    bytes:
      48 * (inputs.model?.dimension ?? 2) * ((parameters.count ?? 0) + (inputs.samples?.points ?? 0) / 2),
    advice: "Lower the evaluator's count.",
  }),
  run: ({ parameters, inputs: { model, samples, fresh, weighted, potential, reference: given } }) =>
    compute((tools) => {
      requireSameSystem(model, "samples", samples);
      if (fresh) requireSameSystem(model, "fresh", fresh);
      if (weighted) requireSameSystem(model, "weighted", weighted);
      const view = requireSubsystem(model, "potential", potential);
      const { axes } = view;
      requireSubsystem(model, "window", { variables: Object.keys(parameters.window) });
      const { variables } = potential;
      const full = JSON.stringify(variables) === JSON.stringify(variableNames(model));
      const reference = given ?? (full ? exactPotential(model) : undefined);
      if (
        reference &&
        (JSON.stringify(reference.variables) !== JSON.stringify(variables) || reference.noise !== model.noise)
      ) {
        throw badInput(
          `The reference is in ${reference.variables.join(", ")} at D = ${reference.noise}, and the potential in ${variables.join(", ")} at D = ${model.noise}.`,
        );
      }

      const trial = {
        model,
        samples,
        kinetics: weighted?.kinetics,
        weighted,
        potential,
        fresh,
        quota: quotaFor(model, samples, full, parameters.count),
        tolerance: parameters.tolerance,
        random: new Random("evaluator", parameters.seed),
        tools,
      };
      const solved = potential.representation.form === "grid" && weighted?.solved;
      const { points, findings, ...measured }: Judgement = solved
        ? {
            ...solved,
            points: samples.points,
            findings: [errorFinding(solved.errorOverNoise, "Raise the grid solver's effort.")],
          }
        : full
          ? judgeFull(trial)
          : judgeReduced(trial, view);
      const windows = new Map(Object.entries(parameters.window));
      const window = view.variables.map(({ name, range, knee, isLogarithm }): Interval => {
        const [low, high] = windows.get(name) ?? range;
        return isLogarithm && windows.has(name)
          ? [low > 0 ? logarithmOf(low, knee) : range[0], logarithmOf(high, knee)]
          : [low, high];
      });
      const height = parameters.height ?? (axes.length <= 2 ? SCORED_HEIGHT : Infinity);

      const { finding, ...errors } =
        reference && isUsable(reference)
          ? referenceError({ potential, reference, window, height, samples: points })
          : { finding: undefined };

      // With more than two variables a report shows both kinds, so a warning says which it is about.
      const subject = !full ? "Reduced landscape: " : axes.length > 2 ? "Full potential: " : "";
      const checks = [...findings, ...(finding ? [finding] : [])].map(({ suspicion, fix, ...check }) => {
        if (!(check.value <= check.limit))
          tools.warn(
            fix
              ? warningWithFix(check.code, subject + suspicion, fix)
              : { code: check.code, message: subject + suspicion },
          );
        // JSON has no NaN, and a check that could not be computed has failed.
        return Number.isFinite(check.value) ? check : { ...check, value: 1e9 };
      });
      return { score: { variables, derived: potential.derived, ...measured, ...errors, checks } };
    }),
});
