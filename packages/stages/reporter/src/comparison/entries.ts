import type { Model } from "@eprnet/dynamics";
import type { Potential } from "@eprnet/potentials";
import {
  badInput,
  type Cell,
  type Labels,
  requireSameSystem,
  type Score,
  type StepRecord,
  type Warning,
} from "@eprnet/stage";

/** One potential with its model and its score. */
export interface Entry {
  readonly labels: Labels;
  readonly model?: Model;
  readonly potential?: Potential;
  readonly score?: Score;
  readonly failure?: string;
  /** Of the step that made the potential. */
  readonly seconds: number;
  /** Of that step and all that it needs, such as sampling. */
  readonly totalSeconds: number;
  /** Those steps and the scoring, earliest first. */
  readonly steps: readonly StepRecord[];
  readonly warnings: readonly Warning[];
}

/** The axis that tells potentials apart when they come from several steps. */
export const STEP_AXIS = "(step)";

const agree = (a: Labels, b: Labels): boolean =>
  Object.entries(a).every(([axis, label]) => !Object.hasOwn(b, axis) || b[axis] === label);

const feeds = (earlier: Cell<unknown>, later: Cell<unknown>): boolean =>
  agree(earlier.labels, later.labels) && later.upstream.some(({ id }) => id === earlier.id);

function entryOf(
  made: Cell<Potential>,
  scored: Cell<Score> | undefined,
  model: Model | undefined,
  extra: Labels,
): Entry {
  const steps = scored ? [...scored.upstream, scored] : [...made.upstream, made];
  return {
    labels: { ...made.labels, ...scored?.labels, ...extra },
    model,
    potential: made.value,
    score: scored?.value,
    failure: made.failure ?? scored?.failure,
    seconds: made.seconds,
    totalSeconds: made.upstream.reduce((total, { seconds }) => total + seconds, made.seconds),
    steps,
    warnings: steps.flatMap(({ warnings }) => warnings),
  };
}

/** Joins each potential to the model that it was made from and to each score that was made from it. */
export function joinCells(
  models: ReadonlyArray<Cell<Model>>,
  potentials: ReadonlyArray<Cell<Potential>>,
  scores: ReadonlyArray<Cell<Score>>,
): Entry[] {
  const several = new Set(potentials.map(({ id }) => id)).size > 1;
  const stray = scores.find((score) => score.value && !potentials.some((made) => feeds(made, score)));
  if (stray) throw badInput(`"scores" has the step "${stray.id}", which scores none of the "potentials".`);

  return potentials.flatMap((made) => {
    const model = models.find((candidate) => feeds(candidate, made))?.value;
    if (made.value) {
      if (!model) throw badInput(`"models" lacks the model from which the step "${made.id}" was made.`);
      if (made.value.variables.length === model.variables.length)
        requireSameSystem(model, "potentials", made.value);
    }
    // A failed cell is in nobody's list of finished steps, so only its labels can find its scores.
    const own = scores.filter((score) =>
      made.value ? feeds(made, score) : !score.value && agree(made.labels, score.labels),
    );
    const extra: Labels = several ? { [STEP_AXIS]: made.id } : {};
    const entries = (own.length > 0 ? own : [undefined]).map((scored) => entryOf(made, scored, model, extra));
    const distinct = new Map(entries.map((entry) => [JSON.stringify(entry.labels), entry]));
    if (made.value && distinct.size < entries.length)
      throw badInput(
        `Several of the "scores" score the step "${made.id}". Give one score for each potential.`,
      );
    return [...distinct.values()];
  });
}
