import { AttractorSearch } from "@eprnet/attractors";
import type { Model } from "@eprnet/dynamics";
import { along, arcLengths, distance, leastBy, nearest, rowOf, turnedTo } from "@eprnet/kernels";
import { minimumActionPath } from "@eprnet/paths";
import type { Analysis, Curve } from "@eprnet/stage/kinds/analysis";
import { dynamicsOf } from "./dynamics.ts";

const ITERATIONS = 150;

/** An attractor's states in the analysis. */
function statesOf({ variables, findings, curves }: Analysis, name: string): Float64Array {
  const orbit = curves.find(({ role, names }) => role === "orbit" && names[0] === name);
  const { position } = findings.attractors.find((attractor) => attractor.name === name)!;
  return orbit?.points ?? Float64Array.from(variables, (variable) => position[variable]);
}

/** The action of a transition in a model that may have changed, from its old path. Without it, the attractor that is gone. */
export function actionIn(
  model: Model,
  analysis: Analysis,
  { names, points: old }: Curve,
): { action?: number; vanished?: string } {
  const dynamics = dynamicsOf(model, old);
  const { space, turns } = dynamics.field;
  const { size } = space;
  const path = space.fromModel(old);
  const ends = [path.slice(0, size), path.slice(-size)];
  const search = new AttractorSearch(dynamics.field);
  const all = analysis.findings.attractors.map(({ name }) => ({
    name,
    points: space.fromModel(statesOf(analysis, name)),
  }));
  const fates = all.map(
    ({ points }) => search.from(points.slice(0, size), search.workLeft / all.length).label,
  );
  const homes = names.map((name) => {
    const own = all.findIndex((attractor) => attractor.name === name);
    const set = search.sets[fates[own]];
    // Of several attractors that flow to one, that one is the nearest's.
    const sharing = [...all.keys()].filter((at) => fates[at] === fates[own]);
    const heir =
      set && leastBy(sharing, (at) => distance(set.points, all[at].points.subarray(0, size), turns));
    return heir === own ? set.points : undefined;
  });
  if (!homes[0] || !homes[1]) return { vanished: names[homes.indexOf(undefined)] };

  const [source, target] = [homes[0], homes[1]].map((points, end) => turnedTo(points, ends[end], turns));
  const [first, last] = [source, target].map((points, end) =>
    along(rowOf(points, size, nearest(points, ends[end]).row), -1, ends[end]),
  );
  const lengths = arcLengths(path, size);
  const guess = path.map((x, at) => {
    const share = lengths[Math.floor(at / size)] / lengths.at(-1)!;
    return x + (1 - share) * first[at % size] + share * last[at % size];
  });
  const journey = { ...dynamics, source, target, iterations: ITERATIONS };
  const { action, converged } = minimumActionPath(journey, [guess], [guess]);
  return converged ? { action } : {};
}
