// Chooses the terms: fit, score every function of the library against what is left, and take the best subset.
import { boundsOf, concatenate } from "@eprnet/kernels";
import { type Frames, someLanes } from "../frames.ts";
import { type Estimate, estimate } from "./estimate.ts";
import { Filter } from "./filter.ts";
import type { FilterDesign } from "./filter-step.ts";
import { libraryFor, type Library } from "./library.ts";
import { libraryScores, subsampleWeights } from "./library-scores.ts";
import { partOf, penaltiesIn, prunedWith, reselected } from "./penalties.ts";
import { linearFit, partsFor, stepVariancesOf } from "./start.ts";
import { fieldsOf, type Fit } from "./terms.ts";

const [ROUNDS, FIRST_FRAMES] = [10, 30_000];

/** In deviance for each frame. */
const VETO = 0.002;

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
  const first = refine(some, library, linearFit(frames, library, stepVariances), untried, advance);
  const last = first && some !== frames ? refine(frames, library, first.found, first.design, advance) : first;
  return last && { ...last, pruned: (each) => prunedWith(penaltiesIn(library), frames.size, each) };
}
