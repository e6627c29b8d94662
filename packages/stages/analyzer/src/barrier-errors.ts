import { localErrors, residualsOf } from "@eprnet/accuracy";
import type { Model } from "@eprnet/dynamics";
import { columnMoments } from "@eprnet/kernels";
import { gridSettings } from "@eprnet/potentials/forms/grid";
import { localErrorAt, type Score, warningWithFix } from "@eprnet/stage";
import type { Barrier, Landmark, Topography } from "@eprnet/stage/kinds/analysis";
import type { Landscape } from "@eprnet/wells";
import type { Study } from "./study.ts";

/** The paths from all landmarks together, times the square of the number of variables. */
const PATH_WORK = 2e5;

/** A barrier is doubted when its error passes both this many D and this share of its height. */
const [TOLERATED, TOLERATED_SHARE] = [0.5, 0.1];

type ErrorOf = (barrier: Barrier) => number | undefined;

/** The error of U/D on the pass less that in the well, as the equation or the histogram shows it. */
function localPart(
  { coefficients, random }: Study,
  { variables, noise }: Model,
  { potential, space, samples, view }: Landscape,
  landmarks: readonly Landmark[],
  score: Score | undefined,
): ErrorOf {
  const { representation } = potential;
  if (representation.form === "grid")
    return ({ heightOverNoise }) => gridSettings(representation).estimatedError * heightOverNoise;
  const points = landmarks.map(({ position }) => space.names.map((name) => position[name]));
  const placeOf = (name: string): number => landmarks.findIndex((landmark) => landmark.name === name);
  if (!view.isFull) {
    return ({ from, pass }) => {
      const [low, high] = [from, pass].map(
        (name) => score?.localErrors && localErrorAt(score.localErrors, points[placeOf(name)]),
      );
      return low && high && Math.hypot(high.error - low.error, high.standardError);
    };
  }
  const spread = columnMoments(space.toModel(samples), space.size).deviation;
  const pathsPerStart = Math.max(4, Math.min(32, Math.floor(PATH_WORK / landmarks.length / space.size ** 2)));
  const errors = localErrors(
    { variables, noise, spread, residuals: residualsOf(potential, coefficients, spread) },
    { starts: Float64Array.from(points.flat()), pathsPerStart, steps: 64, random },
  );
  return ({ from, pass }) => errors[placeOf(pass)] - errors[placeOf(from)];
}

/** A topography whose barriers have their errors. That of the whole potential is added, since it holds the wells' depths. */
export function withBarrierErrors(
  study: Study,
  model: Model,
  landscape: Landscape,
  topography: Topography,
  score: Score | undefined,
): Topography {
  if (topography.barriers.length === 0) return topography;
  const errorOf = localPart(study, model, landscape, [...topography.minima, ...topography.passes], score);
  const barriers = topography.barriers.map((barrier) => {
    const error = Math.hypot(errorOf(barrier) ?? NaN, score?.errorOverNoise ?? 0);
    return { ...barrier, errorOverNoise: Number.isFinite(error) ? error : undefined };
  });
  const [worst] = barriers
    .filter(
      ({ errorOverNoise = 0, heightOverNoise }) =>
        errorOverNoise > Math.max(TOLERATED, TOLERATED_SHARE * heightOverNoise),
    )
    .sort((a, b) => b.errorOverNoise! - a.errorOverNoise!);
  if (worst) {
    study.warn(
      warningWithFix(
        "analysis-barrier-error",
        `The barrier ${worst.from} → ${worst.to} of ${worst.heightOverNoise.toPrecision(3)} D may be off by ${worst.errorOverNoise!.toPrecision(2)} D.`,
        "Rely on the actions, or raise the trainer's iterations and the sampler's count.",
      ),
    );
  }
  return { ...topography, barriers };
}
