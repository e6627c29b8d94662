import { type Interval, logarithmicNames, type Model, rescaled, wrapped } from "@eprnet/dynamics";
import type { NamedColumn } from "@eprnet/tables";
import type { Axis, Figure, FlatFigure, Layer, Line, Point } from "../page/data.ts";
import type { Panel } from "./panel.ts";

type Turns = ReadonlyArray<Interval | undefined>;

const onTurn = ([x, y]: Point, [across, up]: Turns): Point => [
  across ? wrapped(x, across) : x,
  up ? wrapped(y, up) : y,
];

/** The parts of a line between its crossings of a seam. */
function cutAtSeams(line: Line, turns: Turns): Line[] {
  const parts: Point[][] = [];
  for (const point of line.points.map((each) => onTurn(each, turns))) {
    const last = parts.at(-1)?.at(-1);
    const jumps = turns.some(
      (turn, axis) => turn && last && Math.abs(point[axis] - last[axis]) > (turn[1] - turn[0]) / 2,
    );
    if (!last || jumps) parts.push([]);
    parts.at(-1)!.push(point);
  }
  return parts.filter(({ length }) => length > 1).map((points) => ({ ...line, points }));
}

const wrappedLayer = (layer: Layer, turns: Turns): Layer => ({
  ...layer,
  dots: layer.dots?.map((dot) => onTurn(dot, turns)),
  lines:
    layer.style === "path" || layer.style === "curve"
      ? layer.lines?.flatMap((line) => cutAtSeams(line, turns))
      : layer.lines,
});

function figureIn({ variables }: Pick<Model, "variables">, figure: Figure): Figure {
  if (figure.type === "surface" || figure.type === "bars") return figure;
  if (figure.type === "slider") {
    const frames = figure.frames.map((frame) => ({
      ...frame,
      figure: frame.figure && (figureIn({ variables }, frame.figure) as FlatFigure),
    }));
    return { ...figure, frames };
  }
  const variableOn = ({ label }: Axis): Model["variables"][number] | undefined =>
    variables.find(({ name }) => name === label);
  const marked = <Given extends Axis>(axis: Given): Given =>
    variableOn(axis)?.scale === "log" ? { ...axis, exponent: true, knee: variableOn(axis)?.knee } : axis;
  if (figure.type === "lines") return { ...figure, x: marked(figure.x) };
  const turns = [figure.x, figure.y]
    .map(variableOn)
    .map((variable) => (variable?.walls === "periodic" ? variable.range : undefined));
  const layers = turns.some(Boolean)
    ? figure.layers.map((layer) => wrappedLayer(layer, turns))
    : figure.layers;
  return { ...figure, x: marked(figure.x), y: marked(figure.y), layers };
}

/** A panel that was made in logarithms and with angles running on, as the reader is to see it. */
export function inOwnUnits(model: Model, panel: Panel): Panel {
  const names = logarithmicNames(model);
  const restored = ([name, values]: NamedColumn, at: number): NamedColumn =>
    at < 2 && names.includes(name)
      ? [name, rescaled(model, { variables: [name], points: values as Float64Array }, "back")]
      : [name, values];
  const tables = Object.entries(panel.tables ?? {}).map(([name, columns]) => [name, columns.map(restored)]);
  return { ...panel, figure: figureIn(model, panel.figure), tables: Object.fromEntries(tables) };
}
