import { SEARCH_WORK } from "@eprnet/attractors";
import { changeColumns, logarithmicNames, type Model, variableNames } from "@eprnet/dynamics";
import { distance, thinRows } from "@eprnet/kernels";
import { type StepTools, warningWithFix } from "@eprnet/stage";
import type { AttractorAt, Diagram } from "@eprnet/stage/kinds/diagram";
import { Curves, SAME } from "./curves.ts";
import { Cycles } from "./cycles.ts";
import { Family, shareOf, statesOf } from "./family.ts";
import { identitiesAt, type Identity, namesOf } from "./names.ts";
import { atShare, type Station, stationOf } from "./stations.ts";

/** The work on fixed points and on cycles, each about half a minute at most. */
const [CURVE_WORK, CYCLE_WORK] = [3e10, 10 * SEARCH_WORK];
const OUTLINE_POINTS = 256;

type Tools = Pick<StepTools, "warn" | "progress">;

const brief = (value: number): number => Number(value.toPrecision(6));

function follow(
  family: Family,
  stations: readonly Station[],
  effort: number,
  { warn, progress }: Tools,
): { curves: Curves; cycles: Cycles } {
  // The eigenvalues are most of a node's cost.
  const budget = { nodes: (effort * CURVE_WORK) / (2e5 + 40 * family.space.size ** 3) };
  const curves = new Curves(family, budget);
  const stable = stations.flatMap(({ share, attractors }) =>
    attractors.flatMap(({ kind, points, fixed }) =>
      kind === "point" && !fixed?.neutral ? atShare(points, share) : [],
    ),
  );
  const starts = [...stable, ...stations.flatMap(({ unstable }) => unstable)];
  starts.forEach((start, at) => {
    progress(0.3 + (0.3 * at) / starts.length, "fixed points");
    if (budget.nodes > 0) curves.addThrough(start);
  });
  curves.switchBranches();

  const hopfPoints = curves.bifurcations.filter(({ kind }) => kind === "hopf");
  const cycles = new Cycles(family, hopfPoints, effort * CYCLE_WORK);
  stations.forEach(({ share, attractors }) => {
    progress(0.6 + 0.4 * share, "cycles");
    for (const set of attractors) if (set.kind === "cycle") cycles.addThrough({ share, set });
  });
  cycles.addFromHopfPoints();
  if (budget.nodes <= 0 || cycles.workLeft < 0.1 * effort * CYCLE_WORK) {
    warn(
      warningWithFix(
        "diagram-incomplete",
        `The work ran out before every ${budget.nodes <= 0 ? "fixed point" : "cycle"} was followed, so a bifurcation may be missing, and an attractor may have several names.`,
        "Raise the continuation's effort, or narrow the range.",
      ),
    );
  }
  return { curves, cycles };
}

function warnOfGaps(
  family: Family,
  parameter: string,
  curves: Curves,
  identities: ReadonlyArray<readonly Identity[]>,
  names: ReadonlyMap<Identity, string>,
  { warn }: Tools,
): void {
  const stalls = new Set(curves.stalls.map((point) => brief(family.valueAt(shareOf(point)))));
  if (stalls.size > 0)
    warn({
      code: "branch-lost",
      message: `A curve of fixed points could not be followed past ${parameter} = ${[...stalls].slice(0, 5).join(", ")}, as happens where a formula has a corner or a jump. A bifurcation there is not listed. Smooth the formula to locate it.`,
    });
  const { bifurcations } = curves;
  const missed = family.shares.flatMap((share, at) => {
    const isBifurcation = bifurcations.some(({ point }) => Math.abs(shareOf(point) - share) < SAME);
    if (isBifurcation || identities[at].length === 0) return [];
    const crossings = curves.crossingsAt(share);
    return curves.arcs
      .filter((arc, row) => crossings[row] && arc.index === 0 && !identities[at].includes(arc))
      .map((arc) => `${names.get(arc)} at ${parameter} = ${family.values[at]}`);
  });
  if (missed.length > 0)
    warn({
      code: "attractor-missed",
      message: `The search for attractors missed ${missed.slice(0, 5).join(", ")}${missed.length > 5 ? ` and ${missed.length - 5} more` : ""}, which the diagram shows. Its basin is small or lies outside the ranges, so the landscape there may lack it. Widen the ranges.`,
    });
}

/** `models` differ in the parameter, which rises. Those that `failed` are not searched. */
export function diagramOf(
  models: readonly Model[],
  { parameter, effort }: { readonly parameter: string; readonly effort: number },
  tools: Tools,
  failed: ReadonlySet<Model> = new Set(),
): Diagram {
  const family = new Family(models, parameter);
  const { space, shares, turns } = family;
  const stations = models.map((model, at): Station => {
    tools.progress(0.3 * shares[at], "starts");
    return failed.has(model)
      ? { share: shares[at], attractors: [], unstable: [] }
      : stationOf(family, model, shares[at]);
  });
  const { curves, cycles } = follow(family, stations, effort, tools);
  const identities = identitiesAt(family, stations, curves, cycles);
  const names = namesOf(stations, identities, curves, cycles);
  warnOfGaps(family, parameter, curves, identities, names, tools);

  const [variables, logarithmic] = [variableNames(models[0]), logarithmicNames(models[0])];
  const ownUnits = (points: Float64Array): Float64Array =>
    changeColumns({ variables, points }, logarithmic, Math.exp);
  const described = (identity: Identity, share: number, set: Station["attractors"][number]): AttractorAt => ({
    name: names.get(identity)!,
    value: family.valueAt(share),
    kind: set.kind === "point" || set.kind === "cycle" ? set.kind : "other",
    points: ownUnits(space.toModel(thinRows(set.points, space.size, OUTLINE_POINTS))),
    period: set.period,
    phaseDiffusion: set.phaseDiffusion,
  });
  return {
    parameter,
    variables,
    values: family.values,
    bifurcations: curves.bifurcations.map((change) => {
      const { kind, point, period } = change;
      const position = space.position(statesOf([point]));
      const state = ownUnits(Float64Array.from(variables, (name) => position[name]));
      const ending: Identity[] = [
        ...curves.arcs.filter(({ points }) =>
          [points[0], points.at(-1)!].some((end) => distance(end, point, turns) < SAME),
        ),
        ...cycles.families.filter(({ ends }) => ends.includes(change)),
      ];
      return {
        kind: kind!,
        value: family.valueAt(shareOf(point)),
        position: Object.fromEntries(variables.map((name, axis) => [name, state[axis]])),
        attractors: [...names].filter(([identity]) => ending.includes(identity)).map(([, name]) => name),
        period,
      };
    }),
    branches: curves.arcs.map((arc) => ({
      attractor: names.get(arc),
      index: arc.index,
      values: Float64Array.from(arc.points, (point) => family.valueAt(shareOf(point))),
      points: ownUnits(space.toModel(statesOf(arc.points))),
    })),
    attractors: stations.flatMap(({ share, attractors }, at) =>
      attractors.map((set, row) => described(identities[at][row], share, set)),
    ),
    cycles: cycles.families.flatMap((each) =>
      each.members.map(({ share, set }) => described(each, share, set)),
    ),
  };
}
