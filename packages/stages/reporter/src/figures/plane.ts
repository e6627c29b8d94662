import { type Interval, type Model, type Variable, View } from "@eprnet/dynamics";
import { concatenate, gridPoints, quantile, range, takeColumns, takeRows, thinRows } from "@eprnet/kernels";
import {
  compilePotential,
  covered,
  type Potential,
  type PotentialFunction,
  SCORED_HEIGHT,
} from "@eprnet/potentials";
import type { Analysis, Curve, Position, Topography } from "@eprnet/stage/kinds/analysis";
import { boundingBox, boxBelow, type Heights, heightsOf } from "@eprnet/wells";
import type { Layer, MapFigure } from "../page/data.ts";
import { gridFacts, topographyOf } from "../subject.ts";
import { brief } from "./panel.ts";
import { withWalls } from "./walls.ts";

/** U on a grid over one or two variables. */
export interface Plane {
  readonly variables: readonly string[];
  readonly noise: number;
  readonly box: readonly Interval[];
  readonly side: number;
  readonly points: Float64Array;
  /** NaN where the potential is not known. */
  readonly values: Float64Array;
  /** The top of the colour scale. */
  readonly ceiling: number;
  /** The heights of the wells, where one is too shallow to show on an even scale. */
  readonly floors?: readonly number[];
  /** 1 at each node that lies beyond the samples, where U is continued by the limit of weak noise. */
  readonly unsampled?: Uint8Array;
}

/** On an even scale, a well shows if it takes this share of it. */
const VISIBLE = 1 / 16;
/** A landmark has this share of its height above it, and at most this many D. */
const [HEADROOM, MOST_HEADROOM] = [0.2, 6];

export const variablesNamed = (model: Model, names: readonly string[]): Variable[] =>
  names.map((wanted) => model.variables.find(({ name }) => name === wanted)!);

export const coordinates = (
  names: readonly string[],
  places: ReadonlyArray<{ readonly position: Position }>,
): Float64Array => Float64Array.from(places.flatMap(({ position }) => names.map((name) => position[name])));

/** The shadow of some points on some of their variables. */
export const shadow = (
  { variables, points }: Pick<Curve, "variables" | "points">,
  names: readonly string[],
): Float64Array =>
  takeColumns(
    points,
    variables.length,
    names.map((name) => variables.indexOf(name)),
  );

/** High enough to show every well, pass and hilltop that was found, and low enough to tell them apart. */
export function ceilingOf({ variables, derived, noise }: Potential, analysis: Analysis | undefined): number {
  const { minima = [], passes = [] } = topographyOf(analysis, variables) ?? {};
  const saddles =
    !derived && analysis?.variables.length === variables.length ? analysis.findings.saddles : [];
  const top = Math.max(0, ...[...minima, ...passes].map(({ potential }) => potential));
  const hill = Math.max(top, ...saddles.map(({ potential }) => potential ?? 0));
  const usual = SCORED_HEIGHT * noise;
  return Math.max(1.25 * top, hill > 0 ? Math.min(usual, Math.max(usual / 2, 2 * hill)) : usual);
}

export function surveyPlane(
  variables: readonly string[],
  noise: number,
  heights: Heights,
  box: readonly Interval[],
  wanted: number,
  side = box.length === 1 ? 601 : 161,
): Plane {
  const points = gridPoints(box, side);
  const values = heights(points);
  // The scale ends where the known values do, at a round number of D.
  const top = Math.min(wanted, quantile(values, 1) * (1 + 1e-3)) / noise;
  const step = Math.min(1, 10 ** Math.floor(Math.log10(top / 2)));
  const ceiling = top > 1e-6 ? Math.ceil(top / step - 1e-9) * step * noise : noise;
  return { variables, noise, box, side, points, values, ceiling };
}

/** Ends the scale below most of the ragged rim of the sampled region, where that hides no well and no pass. */
function belowRim(
  { values, side, noise, ceiling, unsampled }: Plane,
  { minima, passes }: Topography,
  highest: number,
): number {
  const isBeyond = (node: number): boolean => Number.isNaN(values[node]) || unsampled?.[node] === 1;
  const rim = values.filter(
    (_, node) =>
      !isBeyond(node) &&
      [node % side > 0 ? -1 : 0, node % side < side - 1 ? 1 : 0, side, -side].some((step) =>
        isBeyond(node + step),
      ),
  );
  const landmarks = [...minima, ...passes, { potential: highest }];
  const needed = Math.max(
    5,
    ...landmarks.map(({ potential }) =>
      Math.ceil(potential / noise + Math.min(MOST_HEADROOM, (HEADROOM * potential) / noise)),
    ),
  );
  return Math.min(ceiling, noise * Math.max(needed, Math.floor(quantile(rim, 0.05) / noise))) || ceiling;
}

/** U wherever a picture may show it. */
export const drawnHeights = (potential: Potential, evaluate?: PotentialFunction): Heights =>
  heightsOf({ ...potential, coverage: potential.extent ?? potential.coverage }, evaluate);

/** A potential of one or two variables, framed on the region that matters. */
export function planeOf(
  model: Model,
  potential: Potential,
  analysis?: Analysis,
  evaluate: PotentialFunction = compilePotential(potential),
): Plane {
  const { variables: names, noise, samples = new Float64Array() } = potential;
  const heights = drawnHeights(potential, evaluate);
  // A state and the way to it are shown even if its well is too shallow to count as a minimum.
  const topography = topographyOf(analysis, names);
  const { attractors = [], saddles = [] } = analysis?.findings ?? {};
  const states = heights(
    coordinates(names, [
      ...attractors,
      ...saddles.filter(({ connects }) => !topography && connects?.length === 2),
    ]),
  );
  const highest = Math.max(0, ...states.filter(Number.isFinite));
  const ceiling = Math.max(ceilingOf(potential, analysis), (1 + HEADROOM) * highest);
  const domain = gridFacts(potential)?.box;
  const clues = concatenate([
    coordinates(names, [...attractors, ...(topography?.minima ?? [])]),
    domain ? gridPoints(domain, 65) : new Float64Array(),
  ]);
  const clueHeights = heights(clues);
  const low = range(clueHeights.length).filter(
    (row) => clueHeights[row] < ceiling / 2 || clueHeights[row] === highest,
  );
  const landmarks = concatenate([thinRows(samples, names.length, 2000), takeRows(clues, names.length, low)]);
  // A derived coordinate's range is only that of the samples.
  const { variables, axes } = new View(model, potential);
  const reach = potential.extent && boundingBox(potential.extent.centres, variables, 0);
  const box = boxBelow({
    variables: variables.map((variable, at) =>
      reach && axes[at] < 0 ? { ...variable, range: reach[at] } : variable,
    ),
    heights,
    noise,
    ceiling,
    landmarks,
  });
  const surveyed = surveyPlane(names, noise, heights, box, ceiling);
  const plane = {
    ...surveyed,
    unsampled: potential.extent && covered(potential, surveyed.points).map((flag) => 1 - flag),
  };
  if (!topography || names.length === 1) return plane;
  const top = belowRim(plane, topography, highest);
  const isHidden =
    top > 2 * SCORED_HEIGHT * noise && topography.barriers.some(({ height }) => height < VISIBLE * top);
  return {
    ...plane,
    ceiling: top,
    floors: isHidden ? topography.minima.map((minimum) => minimum.potential) : undefined,
  };
}

export function mapOf(
  id: string,
  { variables, box, side, unsampled }: Pick<Plane, "variables" | "box" | "side" | "unsampled">,
  values: Float64Array,
  colour: MapFigure["colour"],
  layers: readonly Layer[],
): MapFigure {
  const [x, y] = variables.map((label, axis) => ({ label, domain: box[axis] }));
  const drawn = layers.filter(
    ({ dots = [], lines = [], marks = [] }) => dots.length + lines.length + marks.length > 0,
  );
  return {
    type: "map",
    id,
    x,
    y,
    side,
    values: Array.from(
      colour.scheme === "viridis" ? withWalls(values, side, colour.domain[1]) : values,
      brief,
    ),
    unsampled: unsampled && [...unsampled],
    colour,
    layers: drawn,
  };
}

export function potentialMap(id: string, plane: Plane, layers: readonly Layer[] = []): MapFigure {
  const unit = { label: "U / D", size: plane.noise };
  return mapOf(
    id,
    plane,
    plane.values,
    { label: "U", scheme: "viridis", domain: [0, plane.ceiling], unit, floors: plane.floors },
    layers,
  );
}
