// Chooses the terms: fit, score every function of the library against what is left, and take the best subset.
import { along, boundsOf, concatenate, takeRows } from "@eprnet/kernels";
import { type Frames, someLanes } from "../frames.ts";
import { type Estimate, estimate, responseOf, times } from "./estimate.ts";
import { Filter } from "./filter.ts";
import type { FilterDesign } from "./filter-step.ts";
import { libraryFor, type Library } from "./library.ts";
import { libraryScores, subsampleWeights } from "./library-scores.ts";
import { linearFit, partsFor, stepVariancesOf } from "./start.ts";
import { bestPolynomial, bestSubset, type Quadratic, solveOn } from "./subset.ts";
import {
  type Basis,
  constantAt,
  degreeOf,
  type Field,
  fieldsOf,
  type Fit,
  isPolynomial,
  needs,
} from "./terms.ts";

/** The chance that any term is chosen that the dynamics lack. */
const SIGNIFICANCE = 0.05;
const [ROUNDS, FIRST_FRAMES] = [10, 30_000];
/** The share of its promise by which a round's quadratic approximation may be wrong. */
const QUADRATIC_ERROR = 0.01;
/**
 * Where localised functions are needed, the truth is in no library, and a term left out biases more than one too many
 * scatters. Terms then pay this share of their penalty.
 */
const APPROXIMATING = 0.4;
/** In deviance for each frame. */
const VETO = 0.002;

/** In twice the log-likelihood: 2 ln(size/p). Localised functions are the larger library, and so come second. */
function penaltiesIn({ functions, offered }: Library): (basis: Basis) => number {
  const all = offered.flat().map((at) => functions[at]);
  const polynomials = all.filter(({ kind }) => kind === "monomial").length;
  return ({ kind }) => 2 * Math.log((kind === "monomial" ? polynomials : all.length) / SIGNIFICANCE);
}

/** Every variable has a mean, a pull towards it, noise, and an error of measurement. */
const isRequired = ({ role, axis }: Field, basis: Basis): boolean =>
  role !== "mixing" &&
  (degreeOf(basis) === 0 ||
    (role === "drift" && basis.kind === "monomial" && degreeOf(basis) === 1 && basis.powers[axis] === 1));

/** The best terms for one field, with the coefficients that the quadratic approximation gives them. */
function reselected(
  found: Estimate,
  field: number,
  own: Field,
  scored: Quadratic,
  penaltyOf: (basis: Basis) => number,
): Fit {
  const { functions, gram } = scored;
  // A score's slope is its variance only up to a factor, which errors of measurement raise.
  const level = constantAt(found.terms, field);
  const factor =
    level < 0 ? 1 : Math.max(0.2, found.slopes.get(level, level) / found.variance.get(level, level));
  const response = scored.response.slice();
  const present = found.terms.flatMap((term, at) => {
    if (term.field !== field) return [];
    const place = functions.indexOf(term.basis);
    response.forEach(
      (_, row) =>
        (response[row] +=
          factor *
          found.coefficients[at] *
          gram[Math.max(row, place) * functions.length + Math.min(row, place)]),
    );
    return place;
  });
  const quadratic = { functions, gram, response };
  const required = [...functions.keys()].filter((at) => isRequired(own, functions[at]));
  const gainOf = (chosen: readonly number[]): number => solveOn(quadratic, chosen)?.gain ?? 0;
  // The approximation is only good to a share of what it promises, so small terms wait until the large ones are in.
  const doubt = QUADRATIC_ERROR * (gainOf(bestPolynomial(quadratic, penaltyOf, required)) - gainOf(present));
  const chosenAt = (share: number, start: readonly number[]): readonly number[] =>
    bestSubset(quadratic, (basis) => share * penaltyOf(basis) + Math.max(0, doubt), required, start);
  const sure = chosenAt(1, present);
  const chosen = (
    sure.every((at) => isPolynomial(functions[at])) ? sure : chosenAt(APPROXIMATING, present)
  ).toSorted((a, b) => a - b);
  const solved = solveOn(quadratic, chosen)?.coefficients;
  return solved
    ? {
        terms: chosen.map((at) => ({ field, basis: functions[at] })),
        coefficients: solved.map((value) => value / factor),
      }
    : partOf(found, field);
}

function partOf({ terms, coefficients }: Fit, field: number): Fit {
  const kept = [...terms.keys()].filter((at) => terms[at].field === field);
  return { terms: kept.map((at) => terms[at]), coefficients: takeRows(coefficients, 1, kept) };
}

/** Drops, one by one, the terms that gain less than their penalty when all the others may make up for them (Wald's test). */
function prunedWith(penaltyOf: (basis: Basis) => number, size: number, given: Estimate): Estimate {
  const fields = fieldsOf(size);
  for (let found = given; ;) {
    const { terms, coefficients, variance, slopes, free } = found;
    const response = responseOf(found);
    const errors = response.mmul(variance).mmul(response.transpose()).diag();
    const approximates = (at: number): boolean =>
      terms.some(
        ({ field, basis }, other) => other !== at && field === terms[at].field && !isPolynomial(basis),
      );
    const worth = (at: number): number =>
      coefficients[at] ** 2 /
      errors[at] /
      penaltyOf(terms[at].basis) /
      (approximates(at) ? APPROXIMATING : 1);
    const [weakest] = free
      .filter((at) => !isRequired(fields[terms[at].field], terms[at].basis))
      .filter(
        (at) => !terms.some(({ field, basis }) => field === terms[at].field && needs(basis, terms[at].basis)),
      )
      .toSorted((a, b) => worth(a) - worth(b));
    if (weakest === undefined || worth(weakest) >= 1) return found;
    const kept = [...terms.keys()].filter((at) => at !== weakest);
    const rest = {
      slopes: slopes.selection(kept, kept),
      free: [...kept.keys()].filter((at) => free.includes(kept[at])),
    };
    const change = times(
      responseOf(rest),
      kept.map((at) => slopes.get(at, weakest)),
    );
    found = {
      ...found,
      ...rest,
      terms: kept.map((at) => terms[at]),
      coefficients: along(takeRows(coefficients, 1, kept), coefficients[weakest], change),
      variance: variance.selection(kept, kept),
    };
  }
}

export interface Selection {
  readonly found: Estimate;
  readonly design: FilterDesign;
  /** Whether terms that the data ask for could not be fitted. */
  readonly stalled: boolean;
  readonly pruned: (found: Estimate) => Estimate;
}

/** A fit with the new terms of a proposal at 0: a safe start where the proposal itself overshoots. */
function extended({ terms, coefficients }: Fit, proposal: Fit): Fit {
  const added = proposal.terms.filter(
    ({ field, basis }) => !terms.some((term) => term.field === field && term.basis === basis),
  );
  return {
    terms: [...terms, ...added],
    coefficients: concatenate([coefficients, new Float64Array(added.length)]),
  };
}

/** Fits and reselects in turn, until a choice comes round again. */
function refine(
  frames: Frames,
  library: Library,
  start: Fit,
  earlier: FilterDesign,
  advance: (terms: number) => void,
): Omit<Selection, "pruned"> | undefined {
  const [fields, weights, penaltyOf] = [
    fieldsOf(frames.size),
    subsampleWeights(frames),
    penaltiesIn(library),
  ];
  const costOf = ({ terms, deviance }: Estimate): number =>
    terms.reduce((total, { basis }) => total + penaltyOf(basis), deviance);
  const tried = new Set<string>();
  let [proposal, design, least] = [start, earlier, Infinity];
  let best: ReturnType<typeof refine>;
  for (let round = 0; round < ROUNDS; round++) {
    advance(proposal.terms.length);
    design = { ...design, parts: Math.max(design.parts, partsFor(proposal, frames)) };
    const attempt = ({ terms, coefficients }: Fit): Estimate | undefined => {
      const found = estimate(new Filter(terms, design), frames, coefficients, 1);
      // The likelihood is itself approximate, so it only vetoes a choice that is clearly worse.
      const isWorse = found && costOf(found) > least + VETO * frames.intervals.length + terms.length ** 2;
      return isWorse || (best && found && found.misfit > terms.length ** 2) ? undefined : found;
    };
    const found = attempt(proposal) ?? (best && attempt(extended(best.found, proposal)));
    if (!found) return best && { ...best, stalled: true };
    [least, best] = [Math.min(least, costOf(found)), { found, design, stalled: false }];
    // Until the drift has been chosen once, the noise would be chosen to hide its faults.
    const isRough = round === 0 && earlier.parts === 0;
    if (!isRough) tried.add(JSON.stringify(found.terms));
    const scored = libraryScores(
      new Filter(found.terms, design, library.functions),
      frames,
      found,
      library,
      weights,
    );
    const parts = fields.map((own, field) =>
      own.role === "error" || (isRough && own.role !== "drift")
        ? partOf(found, field)
        : reselected(found, field, own, scored[field], penaltyOf),
    );
    proposal = {
      terms: parts.flatMap(({ terms }) => terms),
      coefficients: Float64Array.from(parts.flatMap(({ coefficients }) => [...coefficients])),
    };
    if (tried.has(JSON.stringify(proposal.terms))) break;
  }
  return best;
}

/** Undefined if not even a linear model can be fitted. The large terms are found on a part of a long series. */
export function selectTerms(
  frames: Frames,
  progress: (fraction: number, note: string) => void,
): Selection | undefined {
  const stepVariances = stepVariancesOf(frames);
  const [library, some] = [libraryFor(frames, stepVariances), someLanes(frames, FIRST_FRAMES)];
  let rounds = 0;
  const advance = (terms: number): void => progress(1 - 0.8 ** rounds++, `${terms} terms`);
  const untried = {
    box: boundsOf(frames.points, frames.size),
    stepVariances,
    parts: 0,
  };
  const first = refine(some, library, linearFit(frames, library), untried, advance);
  const last = first && some !== frames ? refine(frames, library, first.found, first.design, advance) : first;
  return last && { ...last, pruned: (each) => prunedWith(penaltiesIn(library), frames.size, each) };
}
