import { View } from "@eprnet/dynamics";
import { Bins, takeRows } from "@eprnet/kernels";
import { type Coverage, coverageOf, type Potential } from "@eprnet/potentials";
import type { Analysis, Topography } from "@eprnet/stage/kinds/analysis";
import type { Intervals } from "@eprnet/stage/kinds/inference";
import type { Subject } from "../subject.ts";

/** Cells along each side of a histogram, so that a typical one holds some tens of frames. */
export const sideFor = (frames: number, size: number): number =>
  Math.max(
    12,
    Math.min(size === 1 ? 80 : 60, Math.round(size === 1 ? 2 * frames ** (1 / 3) : Math.sqrt(frames / 12))),
  );

/** The region in which there are frames. */
function reachOf(points: Float64Array, size: number): Coverage {
  if (size > 2) return coverageOf(points, size);
  const bins = Bins.spanning(points, size, sideFor(points.length / size, size));
  return { centres: takeRows(bins.centres, size, bins.holding(1)), scale: bins.widths, radius: 1.2 };
}

function withIntervals(analysis: Analysis, { attractors, barriers, passageTimes }: Intervals): Analysis {
  const { findings } = analysis;
  const widened = (shape: Topography | undefined): Topography | undefined =>
    shape && {
      ...shape,
      barriers: shape.barriers.map((barrier) => {
        const found = barriers.find(({ from, pass }) => from === barrier.from && pass === barrier.pass);
        return {
          ...barrier,
          errorOverNoise: found && (found.heightOverNoise[1] - barrier.heightOverNoise) / 2,
        };
      }),
    };
  return {
    ...analysis,
    findings: {
      ...findings,
      landscape: widened(findings.landscape),
      reducedLandscape: widened(findings.reducedLandscape),
      attractors: findings.attractors.map((attractor) => ({
        ...attractor,
        probabilityInterval: attractors.find(({ name }) => name === attractor.name)?.probability,
      })),
      transitions: findings.transitions.map((transition) => {
        const { interval } =
          passageTimes.find(({ from, to }) => from === transition.from && to === transition.to) ?? {};
        return interval
          ? { ...transition, passageTime: { ...transition.passageTime!, interval } }
          : transition;
      }),
    },
  };
}

/** A subject whose landscapes end where its data do, and whose figures bear the data's uncertainty. */
export function withinData(subject: Subject): Subject {
  const { model, series, uncertainty, potential, reduced, analysis, score } = subject;
  const limited = (shown: Potential): Potential =>
    series
      ? { ...shown, coverage: reachOf(new View(model, shown).project(series.points), shown.variables.length) }
      : shown;
  const rate = uncertainty?.entropyProduction;
  return {
    ...subject,
    potential: limited(potential),
    reduced: reduced && limited(reduced),
    analysis: analysis && uncertainty ? withIntervals(analysis, uncertainty) : analysis,
    score:
      score && rate
        ? { ...score, entropyProduction: { value: rate.value, standardError: rate.standardError } }
        : score,
  };
}
