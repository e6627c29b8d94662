import type { View } from "@eprnet/dynamics";
import { dot } from "@eprnet/kernels";
import { compilePotential } from "@eprnet/potentials";
import { errorFinding } from "./checks/error.ts";
import { histogramError } from "./checks/histogram.ts";
import { memoryFinding, timeStepFinding } from "./checks/samples.ts";
import { freshFor, type Judgement, type Trial } from "./trial.ts";

export function judgeReduced(trial: Trial, { axes, project }: View): Judgement {
  const { model, samples, kinetics, potential } = trial;
  const fresh = freshFor(trial);
  const points = project(fresh.points);
  const findings = [timeStepFinding(model, samples, fresh), ...memoryFinding(model, samples)];
  if (axes.length > 2) return { points, findings };

  const { overall, local } = histogramError(compilePotential(potential), model.noise, { ...fresh, points });
  // Fresh samples keep the shares of the wells that they started with, so they cannot show the error of those.
  const wells = kinetics?.probabilities ?? [];
  const ofShares = dot(
    wells.map(({ value }) => value),
    wells.map(({ logError }) => logError ** 2),
  );
  const errorOverNoise = Math.sqrt(overall ** 2 + ofShares);
  const fix = "Raise the sampler's count or snapshots, and the effort of any weighted ensemble.";
  return {
    points,
    findings: [...findings, errorFinding(errorOverNoise, fix)],
    errorOverNoise,
    localErrors: local,
  };
}
