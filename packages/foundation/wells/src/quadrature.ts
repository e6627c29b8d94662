import { gridPoints, quantile, range, takeColumns, takeRows } from "@eprnet/kernels";
import type { Landscape } from "./landscape.ts";

/** States above this many D hold too little probability to count. */
const COUNTED_HEIGHT = 25;

/**
 * ∫ e^(−U/D) over each basin of the drift, by the trapezoid rule, for a full potential of one or two
 * variables. `label` gives the basins of points of the model, or −1. Undefined when no affordable grid resolves the wells.
 */
export function integrateBasins(
  { space, box, heights, potential: { noise }, view: { axes } }: Landscape,
  label: (points: Float64Array) => Int32Array,
): number[] | undefined {
  const { size } = space;
  for (const side of size === 1 ? [2000, 20_000] : [120, 240, 480]) {
    const points = gridPoints(box!, side);
    const values = heights(points, COUNTED_HEIGHT * noise);
    const floor = quantile(values, 0);
    const rows = range(values.length).filter((row) => values[row] <= COUNTED_HEIGHT * noise);
    const indices = (row: number): number[] => [row % side, Math.floor(row / side)].slice(0, size);
    const weights = Float64Array.from(rows, (row) =>
      indices(row).reduce(
        (weight, index) => (index === 0 || index === side - 1 ? weight / 2 : weight),
        Math.exp((floor - values[row]) / noise),
      ),
    );
    // The wells are resolved when the even and the odd nodes along each axis hold the same weight.
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    const imbalances = axes.map((_, axis) =>
      weights.reduce((sum, weight, at) => sum + (indices(rows[at])[axis] % 2 ? weight : -weight), 0),
    );
    if (!(Math.hypot(...imbalances) < 0.01 * total)) continue;

    const order = axes.map((_, axis) => axes.indexOf(axis));
    const nodes = takeColumns(takeRows(points, size, rows), size, order);
    const masses: number[] = [];
    label(nodes).forEach((basin, at) => {
      if (basin >= 0) masses[basin] = (masses[basin] ?? 0) + weights[at] / total;
    });
    return Array.from(masses, (mass) => mass || 0);
  }
  return undefined;
}
