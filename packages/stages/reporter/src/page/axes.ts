import type { PlotOptions, ScaleOptions } from "@observablehq/plot";
import { range, ticks } from "d3";
import type { Axis, Point } from "./data.ts";
import { readable } from "./format.ts";
import { INK } from "./shapes.ts";
import { FONT } from "./svg.ts";

export const MARGINS = { marginLeft: 62, marginRight: 16, marginBottom: 42 };

export const plotStyle: PlotOptions["style"] = {
  fontFamily: FONT,
  fontSize: "12px",
  color: INK,
  background: "white",
};

/** What a coordinate of a figure stands for. */
export const valueOn = ({ exponent }: Axis, coordinate: number): number =>
  exponent ? Math.exp(coordinate) : coordinate;

/** About `count` coordinates at which an axis reads round values. */
export function ticksOn({ exponent }: Axis, [low, high]: Point, count: number): number[] {
  if (!exponent) return ticks(low, high, count);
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
