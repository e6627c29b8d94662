import { blur2, contours, interpolateMagma, interpolateRdBu, interpolateViridis } from "d3";
import { levelsOn, shareOn } from "./colour-scale.ts";
import type { ColourScale, Layer, Line, MapFigure, Mark, Point } from "./data.ts";

/** A path in pixels, which both the SVG map and the surface's canvas can paint. */
export interface Shape {
  readonly d: string;
  readonly fill?: string;
  readonly stroke?: string;
  readonly width?: number;
  readonly opacity?: number;
  readonly dash?: readonly number[];
}

export type Project = (point: Point) => Point;

export const INK = "#1b2330";

const through = (points: readonly Point[]): string =>
  `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;

/** The bands of a colour scale, from the lowest. */
export function bandsOf(scale: ColourScale): { from: number; to: number; fill: string }[] {
  const {
    scheme,
    domain: [low, high],
    unit,
  } = scale;
  const size = unit?.size ?? 1;
  const inner = levelsOn(scale, size, 20).map((level) => level * size);
  const edges = [
    low,
    ...inner.filter((level) => level - low > 1e-6 * (high - low) && high - level > 1e-6 * (high - low)),
    high,
  ];
  const ramp = {
    viridis: interpolateViridis,
    magma: (share: number) => interpolateMagma(1 - share),
    diverging: (share: number) => interpolateRdBu(1 - share),
  }[scheme];
  return edges.slice(1).map((to, band) => ({
    from: edges[band],
    to,
    fill: ramp((shareOn(scale, edges[band]) + shareOn(scale, to)) / 2),
  }));
}

/** The grid with each gap's rim filled from its neighbours, so that contours run cleanly under the mask. */
export function filledValues({ values, side, colour }: MapFigure): number[] {
  let filled = values;
  for (let round = 0; round < 3; round++) {
    const known = filled;
    filled = known.map((value, at) => {
      if (value !== null) return value;
      const beside = [at % side > 0 ? at - 1 : -1, at % side < side - 1 ? at + 1 : -1, at - side, at + side];
      const around = beside.flatMap((other) => known[other] ?? []);
      return around.length > 0 ? around.reduce((sum, part) => sum + part) / around.length : null;
    });
  }
  return filled.map((value) => value ?? colour.domain[1]);
}

/** The outline of the region where `values` is at least each level. */
function outlines({ side, x, y }: MapFigure, values: number[], levels: number[], project: Project): string[] {
  // d3 puts a value at the centre of its cell, and ours lie on the nodes.
  const place = (cell: number, [low, high]: Point): number =>
    low + ((high - low) * (cell - 0.5)) / (side - 1);
  const tracer = contours().size([side, side]);
  return levels.map((level) =>
    tracer
      .contour(values, level)
      .coordinates.flat()
      .map((ring) => `${through(ring.map(([i, j]) => project([place(i, x.domain), place(j, y.domain)])))}Z`)
      .join(""),
  );
}

/** A map's coloured bands with a veil over their unsampled part, and the outlines of the regions where U is above its scale or unknown. */
export function regionsOf(
  figure: MapFigure,
  project: Project,
): { bands: Shape[]; above: string; unknown: string } {
  const { colour, side } = figure;
  const bands = bandsOf(colour);
  const levels = [-Infinity, ...bands.slice(1).map(({ from }) => from), colour.domain[1]];
  const paths = outlines(figure, filledValues(figure), levels, project);
  const gaps = figure.values.map((value) => Number(value === null));
  blur2({ data: gaps, width: side, height: side }, 0.7);
  const unsampled = figure.unsampled?.slice();
  if (unsampled) blur2({ data: unsampled, width: side, height: side }, 2);
  const veil = unsampled
    ? [{ d: outlines(figure, unsampled, [0.5], project)[0], fill: "#ffffff", opacity: 0.4 }]
    : [];
  return {
    bands: [
      ...bands.map(({ fill }, band) => ({ d: paths[band], fill, stroke: "#ffffff30", width: 0.5 })),
      ...veil,
    ],
    above: colour.scheme === "viridis" ? paths[bands.length] : "",
    unknown: outlines(figure, gaps, [0.5], project)[0],
  };
}

function arrowHead([fromX, fromY]: Point, [x, y]: Point, size: number): string {
  const angle = Math.atan2(y - fromY, x - fromX);
  const corner = (turn: number): Point => [
    x - size * Math.cos(angle + turn),
    y - size * Math.sin(angle + turn),
  ];
  return `${through([corner(0.42), [x, y], corner(-0.42)])}Z`;
}

/** Heads at some shares of a line's length on the screen. */
function headsAlong(points: readonly Point[], shares: readonly number[], size: number): string {
  let length = 0;
  const lengths = points.map(
    ([x, y], at) => (length += at && Math.hypot(x - points[at - 1][0], y - points[at - 1][1])),
  );
  if (length < size) return "";
  const ends = shares.map((share) => lengths.findIndex((reached) => reached >= share * length));
  return ends.map((end) => arrowHead(points[end - 1], points[end], size)).join("");
}

function lineShapes(
  { colour, dashed, points }: Line,
  style: Layer["style"],
  project: Project,
  zoom: number,
): Shape[] {
  const placed = points.map(project);
  const d = through(placed);
  if (style !== "path" && style !== "curve") {
    const heads = headsAlong(placed, [style === "arrow" ? 1 : 0.5], (style === "arrow" ? 4.5 : 6) * zoom);
    return [
      { d, stroke: colour, width: zoom, opacity: 0.85 },
      { d: heads, fill: colour },
    ];
  }
  const dash = dashed ? [6 * zoom, 4 * zoom] : undefined;
  return [
    { d, stroke: INK, width: 3.6 * zoom, opacity: 0.55, dash },
    { d, stroke: colour, width: 2.2 * zoom, dash },
    {
      d: headsAlong(placed, style === "path" ? [0.3, 0.8] : [], 10 * zoom),
      fill: colour,
      stroke: INK,
      width: 0.6 * zoom,
    },
  ];
}

const disc = ([x, y]: Point, radius: number): string =>
  `M${(x - radius).toFixed(1)},${y.toFixed(1)}a${radius},${radius} 0 1,0 ${2 * radius},0a${radius},${radius} 0 1,0 ${-2 * radius},0`;

/** A layer's dots and lines. `zoom` scales their thickness. */
export function layerShapes({ dots, lines = [], style }: Layer, project: Project, zoom = 1): Shape[] {
  const specks = dots?.map((dot) => disc(project(dot), 0.9 * zoom)).join("");
  return [
    ...(specks ? [{ d: specks, fill: "#ffffff", opacity: 0.6 }] : []),
    ...lines.flatMap((line) => lineShapes(line, style, project, zoom)),
  ];
}

/** The line from a mark to a name that stands off from it. */
export const leaderShapes = (ends: readonly Point[]): Shape[] => [
  { d: through(ends), stroke: "#ffffff", width: 2.4 },
  { d: through(ends), stroke: INK, width: 0.8 },
];

export function markShape(symbol: Mark["symbol"], [x, y]: Point): Shape {
  const polygon = (...corners: Point[]): string => `${through(corners.map(([dx, dy]) => [x + dx, y + dy]))}Z`;
  const light = { fill: "#ffffff", stroke: INK, width: 1.4 };
  const dark = { fill: INK, stroke: "#ffffff", width: 1.4 };
  return {
    stable: { d: disc([x, y], 5), ...light },
    unstable: { d: disc([x, y], 4.5), ...dark },
    saddle: { d: polygon([0, -6], [6, 0], [0, 6], [-6, 0]), ...dark },
    minimum: { d: polygon([-5.5, -4], [5.5, -4], [0, 6]), ...light, fill: "#ffd8a8" },
    pass: { d: polygon([-5.5, 4], [5.5, 4], [0, -6]), ...light, fill: "#ffd8a8" },
    fold: { d: disc([x, y], 4.5), ...light, fill: "#ffe066" },
    hopf: { d: polygon([-4.5, -4.5], [4.5, -4.5], [4.5, 4.5], [-4.5, 4.5]), ...light, fill: "#ff9ff3" },
    branch: { d: polygon([0, -6], [6, 0], [0, 6], [-6, 0]), ...light, fill: "#7fe0ff" },
    doubling: { d: polygon([-4, -5.5], [-4, 5.5], [6, 0]), ...light, fill: "#b2f2bb" },
    torus: { d: polygon([4, -5.5], [4, 5.5], [-6, 0]), ...light, fill: "#d0bfff" },
  }[symbol];
}
