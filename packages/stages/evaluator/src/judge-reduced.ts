import type { View } from "@eprnet/dynamics";
import { dot } from "@eprnet/kernels";
import { compilePotential } from "@eprnet/potentials";
import { depthFinding } from "./checks/depths.ts";
import { errorFinding } from "./checks/error.ts";
import { depthGap, histogramError } from "./checks/histogram.ts";
import { memoryFinding, timeStepFinding } from "./checks/samples.ts";
import { freshFor, type Judgement, type Trial } from "./trial.ts";

/** In D: half a contour of a picture. */
const SHOWN_DEPTH = 0.5;

export function judgeReduced(trial: Trial, { axes, project }: View): Judgement {
  const { model, samples, kinetics, weighted, potential, random } = trial;
  const fresh = freshFor(trial);
  const points = project(fresh.points);
  const findings = [timeStepFinding(model, samples, fresh), ...memoryFinding(model, samples)];
  if (axes.length > 2) return { points, findings };

  const evaluate = compilePotential(potential);
  const { overall, local } = histogramError(evaluate, model.noise, { ...fresh, points });
  // Fresh samples keep the shares of the wells that they started with, so they cannot show the error of those.
  const wells = kinetics?.probabilities ?? [];
  const ofShares = dot(
    wells.map(({ value }) => value),
    wells.map(({ logError }) => logError ** 2),
  );
  const errorOverNoise = Math.sqrt(overall ** 2 + ofShares);
  const fix = "Raise the sampler's count or snapshots, and the effort of any weighted ensemble.";
  // Nor do they reach a rare well.
  if (weighted && kinetics)
    findings.push({
      ...depthFinding(depthGap(evaluate, model.noise, project(weighted.points), weighted, random)),
      limit: SHOWN_DEPTH,
      fix,
    });
  return {
    points,
    findings: [...findings, errorFinding(errorOverNoise, fix)],
    errorOverNoise,
    localErrors: local,
  };
}
