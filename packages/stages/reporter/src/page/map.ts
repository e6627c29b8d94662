import { frame, plot, type RenderFunction } from "@observablehq/plot";
import { MARGINS, marginsFor, plotStyle, scaleOf, valueOn } from "./axes.ts";
import type { Layer, MapFigure, Point } from "./data.ts";
import { readable, readableTo } from "./format.ts";
import { layerShapes, type Project, regionsOf } from "./shapes.ts";
import {
  appendKey,
  COLOUR_BAR_HEIGHT,
  colourBar,
  element,
  type KeyEntry,
  markKey,
  marksWithin,
  pathOf,
} from "./svg.ts";

const UNKNOWN = "#e9ecf0";

/** Bilinear interpolation of a map's grid at shares of its sides; null where U is unknown. */
export function valueAt(values: ReadonlyArray<number | null>, side: number, [u, v]: Point): number | null {
  const [column, row] = [u, v].map((share) =>
    Math.max(0, Math.min(side - 2, Math.floor(share * (side - 1)))),
  );
  const [s, t] = [u * (side - 1) - column, v * (side - 1) - row];
  const [a, b, c, d] = [0, 1, side, side + 1].map((offset) => values[row * side + column + offset]);
  if (a === null || b === null || c === null || d === null) return null;
  return (1 - t) * ((1 - s) * a + s * b) + t * ((1 - s) * c + s * d);
}

export const sharesOf = ({ x, y }: MapFigure, point: Point): Point => {
  const [u, v] = [x, y].map(({ domain: [low, high] }, axis) => (point[axis] - low) / (high - low));
  return [u, v];
};

export const marksOn = (figure: MapFigure, layers: readonly Layer[]): NonNullable<Layer["marks"]> =>
  layers
    .flatMap(({ marks = [] }) => marks)
    .filter(({ at }) => sharesOf(figure, at).every((share) => share > -1e-4 && share < 1 + 1e-4));

function readOut(figure: MapFigure, shares: Point): string {
  const { values, side, colour } = figure;
  const place = [figure.x, figure.y].map((own, axis) => {
    const {
      label,
      exponent,
      domain: [low, high],
    } = own;
    const coordinate = low + shares[axis] * (high - low);
    return `${label} = ${exponent ? readable(valueOn(own, coordinate)) : readableTo(coordinate, (high - low) / 300)}`;
  });
  const value = valueAt(values, side, shares);
  if (value === null) return `${place.join(", ")}: not known here`;
  const second = colour.unit ? `, ${colour.unit.label} = ${readable(value / colour.unit.size)}` : "";
  const beyond =
    figure.unsampled && valueAt(figure.unsampled, side, shares)! > 0.5 ? " (beyond the samples)" : "";
  return `${place.join(", ")}: ${colour.label} = ${readable(value)}${second}${beyond}`;
}

/** A filled contour map as one SVG that holds its own colour scale and key. `report` gets the hover text. */
export function drawMap(
  figure: MapFigure,
  width: number,
  layers: readonly Layer[] = figure.layers.filter(({ shown }) => shown),
  report?: (text: string) => void,
): Element {
  const margins = marginsFor(figure.x, figure.y);
  const [left, right, top] = [margins.marginLeft, width - margins.marginRight, COLOUR_BAR_HEIGHT];
  const bottom = top + Math.round(Math.min(400, 0.88 * (right - left)));
  const project: Project = (point) => {
    const [u, v] = sharesOf(figure, point);
    return [left + u * (right - left), bottom - v * (bottom - top)];
  };
  const area = { x: left, y: top, width: right - left, height: bottom - top };
  const { bands, above, unknown } = regionsOf(figure, project);
  const hatch = element(
    "pattern",
    {
      id: `${figure.id}-hatch`,
      width: 6,
      height: 6,
      patternUnits: "userSpaceOnUse",
      patternTransform: "rotate(45)",
    },
    element("rect", { width: 6, height: 6, fill: "#f6f7f9" }),
    element("rect", { width: 1.5, height: 6, fill: UNKNOWN }),
  );
  const shading: RenderFunction = () =>
    element(
      "g",
      { "clip-path": `url(#${figure.id}-area)` },
      element("defs", {}, element("clipPath", { id: `${figure.id}-area` }, element("rect", area)), hatch),
      element("g", { "aria-label": "contours" }, ...bands.map(pathOf), pathOf({ d: above, fill: "#ffffff" })),
      element("path", { "aria-label": "unknown region", d: unknown, fill: `url(#${figure.id}-hatch)` }),
      ...layers.map((layer) =>
        element("g", { "aria-label": layer.label }, ...layerShapes(layer, project).map(pathOf)),
      ),
    );
  const marks = marksOn(figure, layers);
  const svg = plot({
    ...margins,
    width,
    height: bottom + MARGINS.marginBottom,
    marginTop: top,
    style: plotStyle,
    x: scaleOf(figure.x, 80),
    y: scaleOf(figure.y, 60),
    marks: [shading, frame()],
  });
  svg.append(
    colourBar(figure.colour, left - 30, right),
    marksWithin(
      marks.map((mark) => ({ ...mark, at: project(mark.at) })),
      { left, right, top, bottom },
    ),
  );
  const named = layers.flatMap(({ lines = [] }): KeyEntry[] => lines.filter(({ name }) => name !== ""));
  appendKey(svg, [...markKey(marks), ...named], left - 44);

  for (const type of ["pointermove", "pointerdown"]) {
    svg.addEventListener(type, (event) => {
      const { clientX, clientY } = event as PointerEvent;
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(
        (svg as SVGSVGElement).getScreenCTM()!.inverse(),
      );
      const shares: Point = [(x - left) / area.width, (bottom - y) / area.height];
      report?.(shares.every((share) => share >= 0 && share <= 1) ? readOut(figure, shares) : "");
    });
  }
  return svg;
}
