import { type Interval, valueOfLogarithm } from "@eprnet/dynamics";
import { type Draft, listed, noted, warned } from "@eprnet/importers";
import { boundsOf, closing, concatenate, quantile, type Threads } from "@eprnet/kernels";
import { boundsFor } from "./bounds.ts";
import { Pilot, type PilotSample } from "./pilot.ts";
import type { Survey } from "./survey.ts";

/** A pilot run strays about three standard deviations, and this many times as far is about 15 D up. */
const MARGIN = 1.7;
/** A trajectory that strays this many times further than others is on its way out. */
const ESCAPE = 10;
/** Strong noise could reach a ceiling at this many times the top of a range. */
export const REACH = 1.5;

function roundedOutward([low, high]: Interval): Interval {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 4));
  const tidy = (steps: number): number => Number((steps * unit).toPrecision(12)) + 0;
  return [tidy(Math.floor(low / unit)), tidy(Math.ceil(high / unit))];
}

/** Leaves out the trajectories that are far beyond the attractors at the end, or were ever very far. One that fires a spike comes back. */
function withoutEscapes(
  samples: readonly PilotSample[],
  { attractors, low, high, scales, turns }: Survey,
): PilotSample[] {
  const [widest, last] = [new Map<number, number>(), new Map<number, number>()];
  for (const { state, trajectory } of samples) {
    const beyond = Math.max(
      ...state.map((value, axis) =>
        turns[axis] ? 0 : Math.max(value - high[axis], low[axis] - value) / scales[axis],
      ),
    );
    widest.set(trajectory, Math.max(widest.get(trajectory) ?? 0, beyond));
    last.set(trajectory, beyond);
  }
  // A narrow well says nothing of how far the state strays in a wide one.
  const typical = Math.max(
    ...attractors.map(
      (attractor) =>
        quantile(
          samples.flatMap(({ origin, trajectory }) => (origin === attractor ? widest.get(trajectory)! : [])),
          0.25,
        ) || 0,
    ),
  );
  return samples.filter(
    ({ trajectory }) =>
      widest.get(trajectory)! <= ESCAPE * Math.max(1, typical) &&
      last.get(trajectory)! <= ESCAPE * Math.max(0.01, typical),
  );
}

/** Ranges that hold every attractor found, and the states that a pilot run reaches from them. */
export function withRanges(start: Draft, survey: Survey, threads: Threads): Draft {
  const pilot = closing(new Pilot(start, survey, threads), (trial) => trial.run(start.noise!));
  const { attractors, low, high, scales, nonNegative } = survey;
  const samples = withoutEscapes(pilot.samples, survey);
  const escaped = 1 - (1 - pilot.lost) * (samples.length / pilot.samples.length || 0);
  const draft =
    escaped > 0.1
      ? warned(
          start,
          "noise-escapes",
          `At D = ${start.noise}, ${Math.round(100 * escaped)}% of some trial trajectories blew up or ran far from the attractors, and the ranges leave them out. ` +
            'The model may have no steady state at this noise. Give a --noise-scale below 1, or add walls to the output of "eprnet convert".',
        )
      : start;
  const reached = boundsOf(concatenate([low, high, ...samples.map(({ state }) => state)]), scales.length);
  const variables = draft.variables.map((variable, axis) => {
    const least =
      samples.length > 0 ? Math.max(0.05 * (high[axis] - low[axis]), 1e-6 * scales[axis]) : scales[axis] / 2;
    const [bottom, top] = roundedOutward([
      nonNegative[axis] ? 0 : low[axis] - Math.max(least, MARGIN * (low[axis] - reached.low[axis])),
      high[axis] + Math.max(least, MARGIN * (reached.high[axis] - high[axis])),
    ]);
    const reach = variable.isLogarithm ? top + Math.log(REACH) : REACH * top;
    return { ...variable, ...boundsFor(survey, axis, [bottom, top], reach) };
  });
  const ownValue = (axis: number, value: number): number =>
    variables[axis].isLogarithm ? valueOfLogarithm(value, variables[axis].knee) : value;
  const held = new Set(samples.filter(({ home, origin }) => home === origin).map(({ origin }) => origin));
  const faint = attractors
    .filter((attractor) => !held.has(attractor))
    .map(
      ({ states }) =>
        `(${Array.from(states.subarray(0, scales.length), (value, axis) => Number(ownValue(axis, value).toPrecision(2))).join(", ")})`,
    );
  const capped = variables.flatMap(({ name, range, walls }, axis) =>
    walls === "both" || walls === "upper"
      ? `${name} at ${Number(ownValue(axis, range[1]).toPrecision(12))}`
      : [],
  );
  return noted(
    { ...draft, variables },
    ...(capped.length > 0
      ? [`Upper walls stand where a total is used up or a rate law ends: ${listed(capped)}.`]
      : []),
    `The ranges were found by simulation with noise. To change them, edit the output of "eprnet convert".`,
    ...(faint.length > 0 && samples.length > 0
      ? [
          `At this noise the state soon leaves the attractor near ${listed(faint, 3)}, so the landscape may not show it.`,
        ]
      : []),
  );
}
