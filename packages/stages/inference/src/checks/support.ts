// Whether the data reach far enough, in time and in space, to support the model that was fitted to them.
import { thinRows } from "@eprnet/kernels";
import { coverageOf, covered } from "@eprnet/potentials";
import type { Series } from "@eprnet/stage/kinds/series";
import type { Cores } from "../cores.ts";
import { intervalsOf } from "../frames.ts";
import { autocorrelation } from "./correlation.ts";
import { type Finding, worstOf } from "./finding.ts";

export const lengthFinding = ({ variables }: Series, steps: number, memories: readonly number[]): Finding =>
  worstOf(
    variables.map((name, axis) => ({
      code: "data-short",
      label: "The longest memory of a variable, as a share of the record",
      value: memories[axis] / steps,
      limit: 0.02,
      message: `The record is short: ${name} forgets its past only about ${Number((steps / memories[axis]).toPrecision(1))} times in it, so its landscape is hardly known, and it may not be stationary at all. Record for longer, or remove a trend.`,
    })),
  );

/** Coarse frames can pass for slow dynamics with large errors, so the decay of their correlation counts beside the `fitted` rate. */
export function coarsenessFinding(series: Series, fitted: number): Finding {
  const decays = autocorrelation(series.points, intervalsOf(series), [1, 2]).map(
    ([first, second]) => -Math.log(Math.max(0.05, second / first)) || 0,
  );
  const rate = Math.max(fitted, ...decays);
  return {
    code: "data-coarse",
    label: "The interval between frames, times the fastest rate",
    value: rate,
    limit: 1.2,
    message: `The frames are too far apart: about ${rate.toFixed(1)} of the fastest relaxation times pass between two, so fast rates and the noise are uncertain. Record more often.`,
  };
}

/** How often the data pass between attractors, and the fewest times that any is left. */
export function transitionsIn({ points, stretch }: Series, cores: Cores): { total: number; fewest: number } {
  const exits = cores.outlines.map(() => 0);
  let last = -1;
  stretch.forEach((own, frame) => {
    if (own !== stretch[frame - 1]) last = -1;
    const now = cores.reached(points, frame, last);
    if (last >= 0 && now !== last) exits[last]++;
    last = now;
  });
  return { total: exits.reduce((sum, count) => sum + count), fewest: Math.min(...exits) };
}

export const transitionFinding = (fewest: number): Finding => ({
  code: "data-no-transitions",
  label: "Relative error of the rarest rate of escape, from the count of transitions",
  value: fewest > 0 ? 1 / Math.sqrt(fewest) : 1e9,
  limit: 0.45,
  message: `One of the wells is ${fewest > 0 ? `left only ${fewest === 1 ? "once" : `${fewest} times`}` : "never seen to be left"} in the data, so the barriers, the wells' depths and the passage times rest on extrapolation. Each well's own shape may still be right. Record for longer.`,
});

/** A fitted drift may have attractors where nothing was measured. */
export function strayFinding({ points, variables }: Series, cores: Cores): Finding {
  const coverage = coverageOf(cores.scaled(thinRows(points, variables.length, 6000)), variables.length);
  const strays = cores.outlines.filter(
    (outline) => !covered({ coverage, variables }, outline).some(Boolean),
  ).length;
  return {
    code: "data-stray-attractor",
    label: "Attractors of the fitted drift where there are no data",
    value: strays,
    limit: 0,
    message:
      "The fitted drift has an attractor where there are no data, which is made up and may take probability from the rest. Record more, or from starts in that region.",
  };
}
