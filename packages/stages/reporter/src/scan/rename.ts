import { inLogarithms, type Model, rescaled, Space } from "@eprnet/dynamics";
import { distance, leastBy } from "@eprnet/kernels";
import type { StepRecord } from "@eprnet/stage";
import type { Analysis, Topography } from "@eprnet/stage/kinds/analysis";
import type { AttractorAt } from "@eprnet/stage/kinds/diagram";
import { coordinates } from "../figures/plane.ts";

export type Rename = (name: string) => string;

/** Takes an analysis's names, which go by probability, to those of the diagram. One that the diagram lacks gets a `fresh` name. */
export function renaming(
  model: Model,
  { variables, findings }: Analysis,
  named: readonly AttractorAt[],
  fresh: () => string,
): Rename {
  const working = inLogarithms(model).variables;
  const space = new Space(
    working,
    working.map(({ range: [low, high] }) => high - low),
  );
  const placed = (points: Float64Array): Float64Array =>
    space.fromModel(rescaled(model, { variables, points }, "into"));
  const names = new Map<string, string>();
  for (const { name, kind, points } of named) {
    const free = findings.attractors.filter((other) => other.kind === kind && !names.has(other.name));
    const own = placed(points);
    if (free.length > 0)
      names.set(
        leastBy(free, (other) => distance(own, placed(coordinates(variables, [other])), space.turns)).name,
        name,
      );
  }
  for (const { name } of findings.attractors) if (!names.has(name)) names.set(name, fresh());
  return (name) => names.get(name) ?? name;
}

export function renamed({ findings, curves, ...rest }: Analysis, rename: Rename): Analysis {
  const shape = (topography: Topography | undefined): Topography | undefined =>
    topography && {
      ...topography,
      minima: topography.minima.map((minimum) => ({
        ...minimum,
        attractor: minimum.attractor && rename(minimum.attractor),
      })),
    };
  return {
    ...rest,
    findings: {
      ...findings,
      attractors: findings.attractors.map((attractor) => ({ ...attractor, name: rename(attractor.name) })),
      saddles: findings.saddles.map((saddle) => ({ ...saddle, connects: saddle.connects?.map(rename) })),
      transitions: findings.transitions.map(({ from, to, via, ...transition }) => ({
        ...transition,
        from: rename(from),
        to: rename(to),
        via: via.map(rename),
      })),
      landscape: shape(findings.landscape),
      reducedLandscape: shape(findings.reducedLandscape),
    },
    curves: curves.map((curve) => ({ ...curve, names: curve.names.map(rename) })),
  };
}

/** The analyzer's warnings name attractors too. */
export const renamedIn = (step: StepRecord, rename: Rename): StepRecord =>
  step.stage === "analyzer"
    ? {
        ...step,
        warnings: step.warnings.map((warning) => ({
          ...warning,
          message: warning.message.replace(/\bA\d+\b/g, rename),
        })),
      }
    : step;
