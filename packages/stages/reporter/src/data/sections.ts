import { intervalText, passageText } from "../headlines.ts";
import { type Content, markup, table } from "../html.ts";
import { arrow, counted, readable } from "../page/format.ts";
import type { Summary } from "../summary.ts";
import { irreversibilityText } from "./words.ts";

const percent = (share: number): string => `${Math.round(100 * share)}%`;

export function dataPart({ data }: Summary): Content {
  if (!data) return undefined;
  const { frames, tracks, gaps, interval, duration, transitions, measurementNoise, exposure } = data;
  const names = Object.keys(exposure);
  const passages =
    transitions !== undefined && ` They pass between attractors ${counted(transitions, "time")}.`;
  return [
    markup`<p>${counted(frames, "frame")}, usually ${readable(interval)} apart, span a time of ${readable(duration)} in ${counted(tracks, "track")} with ${counted(gaps, "gap")}.${passages} <b>${irreversibilityText(data, names.length)}</b> <a class="on-screen" href="#model">The fitted model</a></p>`,
    table(
      ["Variable", "Error of measurement", "Averaged over"],
      names.map((name) => [
        name,
        measurementNoise[name] > 0 ? readable(measurementNoise[name], 2) : "none found",
        exposure[name] > 0 ? `${percent(exposure[name])} of the interval` : "–",
      ]),
    ),
  ];
}

export function intervalsPart({
  uncertainty,
  attractors = [],
  transitions = [],
  landscape,
  reducedLandscape,
}: Summary): Content {
  if (!uncertainty) return undefined;
  const { replicates, otherAttractors, barriers, passageTimes, entropyProduction: rate } = uncertainty;
  const row = (label: string, value: string, interval: readonly [number, number] | undefined): Content[] => [
    label,
    markup`<span class="figure">${value}</span>`,
    markup`<span class="figure">${interval ? intervalText(interval) : "not known"}</span>`,
  ];
  const rows = [
    ...((reducedLandscape ?? landscape)?.barriers ?? []).map((barrier) =>
      row(
        `Barrier ${arrow(barrier)}, in D`,
        readable(barrier.heightOverNoise),
        barriers.find((each) => arrow(each) === arrow(barrier) && each.pass === barrier.pass)
          ?.heightOverNoise,
      ),
    ),
    ...(attractors.length > 1 ? attractors : []).map(({ name, probability, probabilityInterval }) =>
      row(`Probability of ${name}`, readable(probability), probabilityInterval),
    ),
    ...transitions.flatMap((transition) =>
      transition.passageTime
        ? [
            row(
              `Mean time ${arrow(transition)}`,
              passageText(transition.passageTime),
              passageTimes.find((each) => arrow(each) === arrow(transition))?.interval,
            ),
          ]
        : [],
    ),
    ...(rate ? [row("Entropy production rate", readable(rate.value), rate.interval)] : []),
  ];
  const appearances = uncertainty.attractors
    .map(({ name, appears }) => `${name} appears in ${percent(appears)}`)
    .join(", ");
  return [
    table(["Finding", "Value", "95% interval"], rows),
    markup`<p class="note">Of ${replicates} fits to resampled data, ${appearances}, and ${otherAttractors > 0 ? `${percent(otherAttractors)} have` : "none has"} an attractor besides. The intervals hold only if the kind of model is right, which the tests below check.</p>`,
  ];
}
