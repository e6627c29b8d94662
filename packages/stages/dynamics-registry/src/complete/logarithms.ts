import { searchOf } from "@eprnet/attractors";
import { logarithmicNames, valueOfLogarithm } from "@eprnet/dynamics";
import { suggest } from "@eprnet/expressions";
import { type Draft, type DraftVariable, listed, modelOf, noted, spelling } from "@eprnet/importers";
import { boundsOf, concatenate } from "@eprnet/kernels";
import { badInput } from "@eprnet/stage";
import type { ModelChoice } from "../choice.ts";
import type { Survey } from "./survey.ts";

/** A concentration spans decades when its greatest value on the attractors is this many times its least. */
const DECADES = 30;

/** A knee lies this many times below the threshold, so that the way there is mostly logarithmic. */
const BELOW_THRESHOLD = 3;
/** A least value below this share of the greatest may be a true 0, which has no logarithm. */
const VANISHED = 1e-10;

/** The variables that the user names; undefined if the choice is left to us. */
function namedIn(
  draft: Draft,
  { log, model: file }: ModelChoice,
  canBe: (axis: number) => boolean,
): Set<string> | undefined {
  const names = draft.variables.map(({ name }) => name);
  if (log === undefined) return undefined;
  if (log === "none") return new Set();
  const wanted =
    log === "all"
      ? names.filter((_, axis) => canBe(axis))
      : log.map((typed) => spelling(draft, typed, names));
  const unfit = wanted.find((name) => !names.includes(name) || !canBe(names.indexOf(name)));
  if (unfit === undefined && wanted.length > 0)
    return new Set([...wanted, ...logarithmicNames(modelOf(draft))]);
  const reason =
    unfit === undefined || names.includes(unfit)
      ? `Without noise, ${unfit ?? "every variable"} reaches 0 or goes below it, so its logarithm has no steady state.`
      : `"${unfit}" is no variable of the state.${suggest(unfit, names)}`;
  throw badInput(`--log: ${reason}`, { file });
}

function withMarks(
  draft: Draft,
  names: ReadonlySet<string>,
  canBe: (axis: number) => boolean,
  all: boolean,
): Draft {
  const variables = draft.variables.map((variable) => ({
    ...variable,
    scale: names.has(variable.name) ? ("log" as const) : undefined,
    knee: names.has(variable.name) ? variable.knee : undefined,
  }));
  const left = all ? variables.filter((_, axis) => !canBe(axis)).map(({ name }) => name) : [];
  const marked = { ...draft, variables };
  return left.length > 0
    ? noted(marked, `These reach 0 or go below it, and so stay on a linear scale: ${listed(left)}.`)
    : marked;
}

/** A model file with the logarithms that the user names. A range that reaches 0 is made to end below the attractors. */
export function withNamedLogarithms(draft: Draft, choice: ModelChoice): Draft {
  if (choice.log === undefined) return draft;
  const linear = modelOf({
    ...draft,
    variables: draft.variables.map((variable) => ({ ...variable, scale: undefined, knee: undefined })),
  });
  const { sets, field } = searchOf(linear);
  const { low } = boundsOf(
    field.space.toModel(concatenate(sets.map(({ points }) => points))),
    field.space.size,
  );
  const canBe = (axis: number): boolean => {
    const { range, walls } = linear.variables[axis];
    return (
      walls !== "periodic" &&
      (range[0] > 0 || !!draft.variables[axis].knee || (sets.length > 0 && low[axis] > VANISHED * range[1]))
    );
  };
  const marked = withMarks(draft, namedIn(draft, choice, canBe)!, canBe, choice.log === "all");
  if (marked.variables.every(({ scale }, axis) => scale === draft.variables[axis].scale)) return marked;
  const variables = marked.variables.map((variable, axis): DraftVariable => {
    const { scale, range, walls } = variable;
    if (scale !== "log" || range![0] > 0 || variable.knee) return variable;
    const bottom = Number((low[axis] / 10).toPrecision(1));
    return {
      ...variable,
      range: [bottom, range![1]],
      walls: walls === "both" || walls === "upper" ? "upper" : "none",
    };
  });
  // The exact potential was that of another density.
  return { ...marked, variables, potential: undefined };
}

/** Whether a variable keeps away from 0 on every attractor. */
export const hasLogarithm = ({ turns, low, high, scales }: Survey, axis: number): boolean =>
  !turns[axis] && low[axis] > VANISHED * Math.max(high[axis], scales[axis]);

/**
 * The knee of a concentration that is 0 on one attractor, and on another far above the least at which the state tips.
 * Noise that suits the one would wipe out the other. It lies a little below that threshold, and the rest spans decades.
 */
function kneeFor(survey: Survey, axis: number): number | undefined {
  const { search, high, nonNegative, vanishes } = survey;
  if (!nonNegative[axis] || vanishes[axis] || hasLogarithm(survey, axis) || search.sets.length < 2)
    return undefined;
  const thresholds = search.saddles.map((point) => search.field.space.toModel(point)[axis]);
  const knee = Math.min(...thresholds.filter((value) => value > VANISHED * high[axis])) / BELOW_THRESHOLD;
  return high[axis] > DECADES * knee ? Number(knee.toPrecision(6)) : undefined;
}

/** Marks the variables of an import that are to be logarithmic, whose logarithms are from then on their coordinates. */
export function intoLogarithms(start: Draft, survey: Survey, choice: ModelChoice): Draft {
  const { low, high, nonNegative, search } = survey;
  const canBe = (axis: number): boolean => hasLogarithm(survey, axis);
  const hasNoise = start.diffusion !== undefined || choice.volume !== undefined;
  const isSettled =
    search.sets.length > 0 && search.sets.every(({ kind }) => kind !== "continuum" && kind !== "centre");
  const knees = start.variables.map(
    ({ knee }, axis) => knee ?? (choice.log === "all" ? undefined : kneeFor(survey, axis)),
  );
  const isWide = (axis: number): boolean =>
    !hasNoise &&
    choice.noise === undefined &&
    isSettled &&
    nonNegative[axis] &&
    (!!knees[axis] || (canBe(axis) && high[axis] > DECADES * low[axis]));
  const names =
    namedIn(start, choice, (axis) => canBe(axis) || !!knees[axis] || start.variables[axis].scale === "log") ??
    new Set(
      start.variables.filter(({ scale }, axis) => scale === "log" || isWide(axis)).map(({ name }) => name),
    );
  if (names.size > 0 && hasNoise)
    throw badInput(
      `--log gives noise in proportion to each variable, and this model has noise of its own. To keep that and only draw in logarithms, use --vars "log(${[...names][0]}),…".`,
      { file: choice.model },
    );
  const marked = withMarks(start, names, canBe, choice.log === "all");
  if (names.size === 0) return marked;
  const variables = marked.variables.map((variable, axis) =>
    variable.scale ? { ...variable, knee: knees[axis], isLogarithm: true as const } : variable,
  );
  const why =
    choice.log === undefined && start.variables.every(({ scale }) => !scale)
      ? " These span decades; --log none keeps them linear."
      : "";
  const bent = variables.flatMap(({ name, knee }) => (knee ? `${name} at ${knee}` : []));
  return noted(
    { ...marked, variables },
    `Taken in their logarithms, with noise in proportion to them: ${listed([...names])}. U is that of the density of the logarithms.${why}`,
    ...(bent.length > 0
      ? [
          `Those that reach 0 have a knee, below which they are linear, so their logarithm is ln(1 + x/knee): ${listed(bent)}.`,
        ]
      : []),
  );
}

/** A draft whose ranges were found in logarithms, in its own units again. */
export function fromLogarithms(draft: Draft): Draft {
  const variables = draft.variables.map(({ isLogarithm, ...variable }): DraftVariable => {
    if (!isLogarithm) return variable;
    const [low, high] = variable.range!.map((end) => valueOfLogarithm(end, variable.knee));
    const digits = Math.max(2, Math.ceil(1.5 - Math.log10(high / low - 1)));
    const top = Number(high.toPrecision(/upper|both/.test(variable.walls ?? "") ? 12 : digits));
    return {
      ...variable,
      range: [Number(low.toPrecision(digits)), top],
      initial: variable.initial && Math.max(0, variable.initial),
    };
  });
  return { ...draft, variables };
}
