import type { Warning } from "./context.ts";

/** What to change, for one who ran `landscape`, `scan` or `sensitivity`, and so chose no step's settings. `more` raises the effort. */
const ADVICE: Readonly<Record<string, (more: string) => string>> = {
  "lost-trajectories": (more) =>
    `Shorten the time step with ${more}, or lower --noise so that trajectories stay where the drift is defined.`,
  "not-steady": (more) => `Run for longer with ${more}, or hold the slowest variable with --freeze.`,
  "time-step": (more) =>
    `Shorten the step with ${more}; with --samples, check that they come from this model at this --noise.`,
  "poor-mixing": (more) => `Run for longer with ${more}, or raise --noise.`,
  "no-crossings": (more) => `Give it longer with ${more}, or raise --noise.`,
  density: (more) => `Sample and train more with ${more}.`,
  "basin-shares": (more) => `Sample and train more with ${more}.`,
  "well-depths": (more) => `Sample and train more with ${more}, or raise --noise, which lowers the barriers.`,
  tails: (more) => `Train for longer with ${more}.`,
  "large-error": (more) => `Train for longer with ${more}, or with one or two variables use --method grid.`,
  "grid-resolution": (more) => `Refine it with ${more}, or raise --noise, which widens thin features.`,
  "analysis-barrier-error": (more) => `Rely on the actions, or sample and train more with ${more}.`,
  "analysis-pass-extrapolated": () => "Rely on the actions, or raise --noise.",
  "analysis-no-probabilities": (more) => `Give them longer with ${more}, or raise --noise.`,
  "analysis-routes-disagree": (more) =>
    `Measure again with ${more}, or raise --noise until plain trajectories mix.`,
  "diagram-incomplete": (more) => `Follow more with ${more}, or narrow the range.`,
  "analysis-many-attractors": (more) => `For more, use ${more}.`,
  "analysis-path-not-converged": (more) => `If one is missing, simulate for longer with ${more}.`,
};

/** A warning whose fix is in the flags of those commands, after a run at some `effort`. */
export function inFlags<Given extends Warning>(warning: Given, effort: number): Given {
  const { code, message, fix: old } = warning;
  if (old === undefined || !Object.hasOwn(ADVICE, code)) return warning;
  const fix = ADVICE[code](`--effort ${Number((4 * effort).toPrecision(3))}`);
  return { ...warning, message: message.slice(0, -old.length) + fix, fix };
}
