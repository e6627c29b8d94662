import type { PlotOptions, ScaleOptions } from "@observablehq/plot";
import { extent, nice, range, ticks } from "d3";
import type { Axis, Point } from "./data.ts";
import { readable } from "./format.ts";
import { INK } from "./shapes.ts";
import { FONT, labelWidth } from "./svg.ts";

export const MARGINS = { marginLeft: 62, marginRight: 16, marginBottom: 42 };

export const plotStyle: PlotOptions["style"] = {
  fontFamily: FONT,
  fontSize: "12px",
  color: INK,
  background: "white",
};

/** What a coordinate of a figure stands for. */
export const valueOn = ({ exponent, knee }: Axis, coordinate: number): number =>
  !exponent ? coordinate : knee ? knee * Math.expm1(coordinate) : Math.exp(coordinate);

/** About `count` coordinates at which an axis reads round values. */
export function ticksOn({ exponent, knee }: Axis, [low, high]: Point, count: number): number[] {
  if (!exponent) return ticks(low, high, count);
  if (knee) {
    const [least, most] = [low, high].map((end) => knee * Math.expm1(end));
    const values =
      most < 10 * knee
        ? ticks(least, most, count)
        : [
            0,
            ...ticksOn({ exponent, label: "" }, [Math.log(Math.max(least, knee)), Math.log(most)], count).map(
              Math.exp,
            ),
          ];
    return values.filter((value) => value >= least).map((value) => Math.log1p(value / knee));
  }
  const [first, last] = [low / Math.LN10, high / Math.LN10];
  if (last - first < 1) return ticks(Math.exp(low), Math.exp(high), count).map(Math.log);
  const stride = Math.ceil((last - first) / (count + 1));
  const factors = last - first < count / 2.5 ? [1, 2, 5] : last - first < count / 1.7 ? [1, 3] : [1];
  return range(stride * Math.floor(first / stride), last, stride)
    .flatMap((power) => factors.map((factor) => Math.log(factor) + power * Math.LN10))
    .filter((tick) => tick >= low && tick <= high);
}

export const tickText = (axis: Axis, coordinate: number): string =>
  readable(valueOn(axis, coordinate), 8).replace(/^1×/, axis.exponent ? "" : "1×");

/** The width of the longest number along an axis, whose coordinates span `reach` unless it has a domain. */
function widestTick(axis: Axis, reach: Point): number {
  const domain = axis.domain ?? reach;
  const places = axis.log
    ? domain.flatMap((end) => [Math.floor, Math.ceil].map((round) => 10 ** round(Math.log10(end))))
    : ticksOn(axis, axis.exponent ? domain : nice(...domain, 10), 10);
  return Math.max(0, ...places.map((place) => labelWidth(tickText(axis, place))));
}

/** Margins in which no number of either axis is cut off, nor runs into the label. */
export const marginsFor = (x: Axis, y: Axis, extents: readonly Point[] = []): typeof MARGINS => ({
  ...MARGINS,
  marginLeft: Math.max(MARGINS.marginLeft, Math.ceil(widestTick(y, extents[1])) + 24),
  marginRight: Math.max(MARGINS.marginRight, Math.ceil(widestTick(x, extents[0]) / 2)),
});

/** A coordinate as its axis reads it, to four digits or to a thousandth of the axis's `span` if that takes more. */
export function readingOn(axis: Axis, coordinate: number, span: number): string {
  const size = axis.exponent ? 1 : Math.abs(coordinate);
  return readable(
    valueOn(axis, coordinate),
    Math.min(15, Math.max(4, Math.ceil(3 + Math.log10(size / span)) || 4)),
  );
}

export const extentOf = (values: ReadonlyArray<number | null>): Point => {
  const [low = 0, high = 1] = extent(values, (value) => value);
  return [low, high];
};

export function scaleOf(axis: Axis, tickSpacing: number): ScaleOptions {
  const { label, domain, log, exponent } = axis;
  return {
    label,
    domain,
    type: log ? "log" : "linear",
    labelAnchor: "center",
    labelArrow: "none",
    tickSize: 4,
    tickSpacing,
    ticks: exponent && domain ? ticksOn(axis, domain, 5) : undefined,
    tickFormat: (value: number) =>
      log && Math.abs(Math.log10(value) - Math.round(Math.log10(value))) > 1e-9 ? "" : tickText(axis, value),
  };
}
