import { lengthsOf, type Model, projectedDrifts, type SampleSet, View, whiten } from "@eprnet/dynamics";
import { mean, thinRows } from "@eprnet/kernels";
import { compileForce, projectedField, type ProjectedForce } from "@eprnet/potentials";
import type { Problem } from "../fit.ts";

/** The problem in the variables of a projected force, and the root mean square of F_z(x) − G(z). */
export function reducedProblem(
  model: Model,
  force: ProjectedForce,
  samples: SampleSet,
  enhanced: readonly SampleSet[],
): { problem: Problem; scatter: number } {
  const view = new View(model, force);
  const { variables } = view;
  const size = variables.length;
  const project = (set: SampleSet): SampleSet => ({
    ...set,
    variables: force.variables,
    points: view.project(set.points),
  });
  const field = projectedField(force);

  const probes = thinRows(samples.points, model.variables.length, 10_000);
  const [reduced, drifts] = [view.project(probes), projectedDrifts(model, view, probes)];
  const excess = compileForce(force)(reduced).map(
    (average, at) => drifts[at % size][Math.floor(at / size)] - average,
  );
  const lengths = lengthsOf(
    whiten(excess, size, field.at(reduced, model.noise).metric),
    variables.map(() => 1),
  );
  return {
    problem: {
      variables,
      noise: model.noise,
      field,
      samples: project(samples),
      enhanced: enhanced.map(project),
    },
    scatter: force.singular ? Infinity : Math.sqrt(mean(lengths.map((length) => length ** 2))),
  };
}
