import type { Check, Score, StepRecord } from "@eprnet/stage";
import { gridFacts, type Subject } from "./subject.ts";

/** "unchecked": nothing raised a doubt, but nothing was tested either. */
type Verdict = "passed" | "doubtful" | "unchecked";

export const CLAIMS = {
  picture: "the picture",
  fullPotential: "the full potential",
  probabilities: "the probabilities",
  barriers: "the barriers",
  times: "the passage times",
  entropyProduction: "the entropy production rate",
} as const;
export type Claim = keyof typeof CLAIMS;

export interface Trust {
  /** That of the picture, the probabilities and the times together. */
  readonly verdict: Verdict;
  readonly checks: ReadonlyArray<
    Check & { readonly passed: boolean; readonly landscape: "main" | "reduced" }
  >;
  /** The codes of the warnings and failed tests that cast doubt on those. */
  readonly doubts: readonly string[];
  /** The same for each claim that the report makes. "fullPotential" is one where the picture is a reduced landscape. */
  readonly claims: Partial<Record<Claim, { readonly verdict: Verdict; readonly doubts: readonly string[] }>>;
}

const EVERY_CLAIM = Object.keys(CLAIMS) as Claim[];

/** What the verdict stands for. */
export const ANSWERS: readonly Claim[] = ["picture", "probabilities", "times"];
/** What still rests on samples when the landscape is a grid solution. */
const ON_SAMPLES: readonly Claim[] = ["probabilities", "times", "entropyProduction"];

/** An rRMSE that no picture shows, though the solver aims lower. */
const FINE_GRID = 0.02;

/** The claims that a warning bears on, where that does not follow from the stage that gave it. */
const BY_CODE: Readonly<Record<string, readonly Claim[]>> = {
  "ignored-setting": [],
  "no-time-step": [],
  "data-blur": [],
  "no-crossings": ["probabilities", "times"],
  "analysis-barrier-error": ["barriers"],
  "analysis-pass-extrapolated": ["barriers"],
  "analysis-no-probabilities": ["probabilities"],

  "analysis-rough-probabilities": ["probabilities"],

  "analysis-unsettled": ["probabilities", "times"],
  "search-incomplete": EVERY_CLAIM,
  "analysis-search-incomplete": EVERY_CLAIM,
  "attractor-missed": EVERY_CLAIM,
  "analysis-path-not-converged": ["barriers"],
  "analysis-path-missing": ["times"],
};

function claimsMade({ reduced, score, analysis }: Subject): Claim[] {
  const { attractors = [], transitions = [], landscape, reducedLandscape } = analysis?.findings ?? {};
  const made: Record<Claim, unknown> = {
    picture: true,
    fullPotential: reduced,
    probabilities: attractors.length > 1,
    barriers: landscape?.barriers.length || reducedLandscape?.barriers.length,
    times: transitions.length,
    entropyProduction: score?.entropyProduction,
  };
  return EVERY_CLAIM.filter((claim) => made[claim]);
}

/** Each code of doubt, with the claims that it bears on. */
function doubtsOf(
  subject: Subject,
  checks: Trust["checks"],
  upstream: readonly StepRecord[],
): Array<readonly [string, readonly Claim[]]> {
  const { potential, reduced, analysis } = subject;
  const { landscape, reducedLandscape } = analysis?.findings ?? {};
  const onLandscape: Record<"main" | "reduced", Claim[]> = {
    main: [
      reduced ? "fullPotential" : "picture",
      ...(landscape?.barriers.length ? (["barriers"] as const) : []),
    ],
    reduced: ["picture", ...(reducedLandscape?.barriers.length ? (["barriers"] as const) : [])],
  };
  const grid = gridFacts(potential);
  const isGrid = grid !== undefined;
  const harmless = grid && grid.estimatedError <= FINE_GRID ? ["grid-resolution"] : [];
  // What an import assumed is a doubt about the model, and hot samples only place rows, whose outcome is measured.
  const byStage: Readonly<Record<string, readonly Claim[]>> = {
    "dynamics-registry": [],
    enhancer: [],
    analyzer: [],
    "grid-solver": isGrid ? onLandscape.main : [],
    ...(isGrid && { sampler: ON_SAMPLES, "sample-loader": ON_SAMPLES, evaluator: ON_SAMPLES }),
    "potential-trainer": isGrid ? [] : onLandscape.main,
  };
  const failed = checks.filter(({ passed }) => !passed);
  const ofChecks = failed.map(({ code, landscape: which }) => {
    const biased = code === "time-step" || code === "poor-mixing";
    return [
      code,
      [...onLandscape[which], ...(biased && which === "main" ? (["entropyProduction"] as const) : [])],
    ] as const;
  });
  const ofWarnings = upstream.flatMap(({ stage, warnings }) =>
    warnings
      .filter(({ code }) => !harmless.includes(code))
      .filter(({ code }) => stage !== "evaluator" || !failed.some((check) => check.code === code))
      .map(({ code }) => [code, BY_CODE[code] ?? byStage[stage] ?? EVERY_CLAIM] as const),
  );
  return [...ofWarnings, ...ofChecks];
}

export function trustOf(subject: Subject, upstream: readonly StepRecord[]): Trust {
  const { potential, reduced, score, reducedScore, analysis } = subject;
  const judged = (
    source: Pick<Score, "checks"> | undefined,
    landscape: "main" | "reduced",
  ): Trust["checks"] =>
    source?.checks?.map((check) => ({ ...check, passed: check.value <= check.limit, landscape })) ?? [];
  const checks = [
    ...judged(subject.inference, reduced ? "reduced" : "main"),
    ...judged(score, "main"),
    ...judged(reducedScore, "reduced"),
  ];
  const all = doubtsOf(subject, checks, upstream);
  const { probabilitySource, transitions = [], landscape, reducedLandscape } = analysis?.findings ?? {};
  const main = !!score?.checks?.length || gridFacts(potential) !== undefined;
  const tested: Record<Claim, boolean> = {
    picture: reduced ? !!reducedScore?.checks?.length : main,
    fullPotential: main,
    probabilities: probabilitySource !== "actions",
    barriers: [landscape, reducedLandscape].some((shape) =>
      shape?.barriers.some(({ errorOverNoise }) => errorOverNoise !== undefined),
    ),
    times: transitions.every(({ passageTime }) => passageTime?.interval),
    entropyProduction: true,
  };
  const verdictOn = (claim: Claim): Pick<Trust, "verdict" | "doubts"> => {
    const doubts = [...new Set(all.filter(([, claims]) => claims.includes(claim)).map(([code]) => code))];
    return { verdict: doubts.length > 0 ? "doubtful" : tested[claim] ? "passed" : "unchecked", doubts };
  };
  const claims = claimsMade(subject).map((claim) => [claim, verdictOn(claim)] as const);
  const answers = claims.flatMap(([claim, own]) => (ANSWERS.includes(claim) ? own : []));
  const worst = (["doubtful", "unchecked"] as const).find((verdict) =>
    answers.some((each) => each.verdict === verdict),
  );
  return {
    verdict: worst ?? "passed",
    checks,
    doubts: [...new Set(answers.flatMap(({ doubts }) => doubts))],
    claims: Object.fromEntries(claims),
  };
}
