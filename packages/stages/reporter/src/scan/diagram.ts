import { inLogarithms, type Model, rescaled, type Variable, View, wrapped } from "@eprnet/dynamics";
import { boundsOf, concatenate, quantile } from "@eprnet/kernels";
import { type AttractorAt, type Bifurcation, type Diagram, spansDecades } from "@eprnet/stage/kinds/diagram";
import { ON_WHITE, type Panel } from "../figures/panel.ts";
import { coordinates } from "../figures/plane.ts";
import type { Axis, LineFigure, Mark, Point } from "../page/data.ts";
import { byName, type ScanSummary } from "./summary.ts";

const UNSTABLE = "#8a94a3";

/** One coordinate of the view, in logarithms where the model has them. */
export interface Coordinate {
  readonly variable: Variable;
  /** From states in the model's own units. */
  readonly of: (states: Float64Array) => Float64Array;
}

export const colourOf = (name: string): string => ON_WHITE[(Number(name.slice(1)) - 1) % ON_WHITE.length];

export const parameterAxis = ({
  parameter,
  values,
}: Pick<ScanSummary, "parameter" | "values">): Axis & { domain: Point } => ({
  label: parameter,
  domain: [values[0].value, values.at(-1)!.value],
  log: spansDecades(values[0].value, values.at(-1)!.value) || undefined,
});

/** Up to two coordinates of the view, or else of the model: first the one in which the attractors differ most. */
export function coordinatesFor(model: Model, diagram: Diagram, view: ScanSummary["view"]): Coordinate[] {
  const { variables } = diagram;
  const working = inLogarithms(model);
  const all = (view?.variables ?? variables).map((name): Coordinate => {
    const own = new View(working, {
      variables: [name],
      derived: variables.includes(name) ? undefined : view?.derived,
    });
    return {
      variable: own.variables[0],
      of: (points) => own.project(rescaled(model, { variables, points }, "into")),
    };
  });
  const states = concatenate(diagram.attractors.map(({ points }) => points));
  const spreads = new Map(
    all.map((coordinate) => {
      const [{ low, high }, { range }] = [boundsOf(coordinate.of(states), 1), coordinate.variable];
      return [coordinate, Number(((high[0] - low[0]) / (range[1] - range[0])).toPrecision(3)) || 0];
    }),
  );
  return all.sort((a, b) => spreads.get(b)! - spreads.get(a)!).slice(0, 2);
}

/** A curve of an angle, within one turn and broken at its seam. */
function onTurn({ walls, range }: Variable, points: readonly Point[]): LineFigure["lines"][number]["points"] {
  if (walls !== "periodic") return points;
  const turned = points.map(([value, angle]): Point => [value, wrapped(angle, range)]);
  return turned.flatMap((point, at) =>
    at > 0 && Math.abs(point[1] - turned[at - 1][1]) > (range[1] - range[0]) / 2
      ? [[point[0], null] as const, point]
      : [point],
  );
}

export const branchPoints = ({ values, points }: Diagram["branches"][number], { of }: Coordinate): Point[] =>
  Array.from(of(points), (y, row) => [values[row], y]);

/** The least and the greatest value of a coordinate on each attractor that is no curve of fixed points. */
export function envelopesOf(
  { attractors, cycles, branches }: Diagram,
  { of }: Coordinate,
): Array<{ name: string; points: Point[]; isSampled: boolean }> {
  const followed = new Set([
    ...cycles.map(({ name }) => name),
    ...branches.map(({ attractor }) => attractor),
  ]);
  const sets: readonly AttractorAt[] = [...cycles, ...attractors.filter(({ name }) => !followed.has(name))];
  return [...new Set(sets.map(({ name }) => name))].flatMap((name) =>
    (["low", "high"] as const).map((end) => ({
      name,
      isSampled: !followed.has(name),
      points: sets
        .filter((set) => set.name === name)
        .map(({ value, points }): Point => [value, boundsOf(of(points), 1)[end][0]]),
    })),
  );
}

const SYMBOLS: Readonly<Record<Bifurcation["kind"], Mark["symbol"]>> = {
  fold: "fold",
  hopf: "hopf",
  branch: "branch",
  "cycle-fold": "fold",
  "cycle-branch": "branch",
  "period-doubling": "doubling",
  torus: "torus",
};

/** That of a cycle stands at both of its extremes. */
export const bifurcationMarks = ({ bifurcations, variables, cycles }: Diagram, { of }: Coordinate): Mark[] =>
  bifurcations.flatMap((bifurcation) => {
    const { kind, value } = bifurcation;
    const cycle = kind !== "hopf" && cycles.find((each) => each.unstable && each.value === value);
    const heights = of(cycle ? cycle.points : coordinates(variables, [bifurcation]));
    const ends = new Set([quantile(heights, 0), quantile(heights, 1)]);
    return [...ends].map((height): Mark => ({ name: "", symbol: SYMBOLS[kind], at: [value, height] }));
  });

/** Holds the attractors at the scanned values and the bifurcations, and as much again of the curves that lead away. */
function domainOf(wanted: readonly number[], others: readonly number[]): Point {
  const {
    low: [low],
    high: [high],
  } = boundsOf(Float64Array.from(wanted.length > 0 ? wanted : others), 1);
  const reach = high - low || Math.abs(high) || 1;
  const near = boundsOf(
    Float64Array.from([low, high, ...others.filter((y) => y > low - reach && y < high + reach)]),
    1,
  );
  return near.high[0] > near.low[0] ? [near.low[0], near.high[0]] : [low - reach, high + reach];
}

export function diagramPanel(
  diagram: Diagram,
  summary: ScanSummary,
  coordinate: Coordinate,
  id: string,
): Panel {
  const { variable, of } = coordinate;
  const isAngle = variable.walls === "periodic";
  const marks = bifurcationMarks(diagram, coordinate);
  const branches = diagram.branches.map((branch) => ({
    name: branch.attractor ?? "unstable",
    colour: branch.attractor ? colourOf(branch.attractor) : UNSTABLE,
    dashed: !branch.attractor,
    points: onTurn(variable, branchPoints(branch, coordinate)),
  }));
  const envelopes = envelopesOf(diagram, coordinate).map(({ name, points, isSampled }) => {
    if (diagram.cycles.some((cycle) => cycle.name === name && cycle.unstable))
      return { name: "unstable", colour: UNSTABLE, dashed: true, points: onTurn(variable, points) };
    const hopf = diagram.bifurcations.flatMap((each): Point[] =>
      each.kind === "hopf" && each.attractors.includes(name)
        ? [[each.value, of(coordinates(diagram.variables, [each]))[0]]]
        : [],
    );
    const { kind } = [...diagram.cycles, ...diagram.attractors].find((set) => set.name === name)!;
    return {
      name: `${name}${{ point: "", cycle: ", cycle", other: ", extended" }[kind]}`,
      colour: colourOf(name),
      points: onTurn(
        variable,
        [...hopf, ...points].sort((a, b) => a[0] - b[0]),
      ),
      intervals: isSampled ? [] : undefined,
    };
  });
  const heights = (lines: LineFigure["lines"]): number[] =>
    lines.flatMap(({ points }) => points.flatMap(([, y]) => y ?? []));
  const wanted = [
    ...of(concatenate(diagram.attractors.map(({ points }) => points))),
    ...marks.map(({ at }) => at[1]),
    ...heights(envelopes),
  ];
  const stable = [...branches.filter(({ dashed }) => !dashed), ...envelopes].sort((a, b) =>
    byName(a.name, b.name),
  );
  return {
    figure: {
      type: "lines",
      id,
      x: parameterAxis(summary),
      y: {
        label: variable.name,
        domain: isAngle ? variable.range : domainOf(wanted, heights(branches)),
        exponent: variable.isLogarithm,
        knee: variable.knee,
      },
      lines: [...branches.filter(({ dashed }) => dashed), ...stable],
      marks: marks.map((mark) =>
        isAngle ? { ...mark, at: [mark.at[0], wrapped(mark.at[1], variable.range)] } : mark,
      ),
    },
    title: "The bifurcation diagram.",
    caption: `The states without noise.${envelopes.length > 0 ? " An oscillation is drawn by its least and greatest value." : ""}`,
  };
}
