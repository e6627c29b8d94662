import { type Bins, columnMoments, quantile, takeRows, thinRows } from "@eprnet/kernels";
import { representedPoints } from "./coordinates.ts";
import type { Coverage, Potential } from "./potential.ts";

const CONSIDERED = 6000;
const PROBES = 400;

function squaredDistance(a: Float64Array, rowA: number, b: Float64Array, rowB: number, size: number): number {
  let total = 0;
  for (let axis = 0; axis < size; axis++) total += (a[rowA * size + axis] - b[rowB * size + axis]) ** 2;
  return total;
}

const scaled = (points: Float64Array, scale: readonly number[]): Float64Array =>
  points.map((coordinate, at) => coordinate / scale[at % scale.length]);

/** The region that some points cover: all within a few times the gap between neighbours in their sparse parts. */
export function coverageOf(all: Float64Array, size: number): Coverage {
  const points = thinRows(all, size, CONSIDERED);
  const scale = columnMoments(points, size).deviation.map((spread) => spread || 1);
  const unit = scaled(points, scale);
  const count = points.length / size;
  const gaps = new Float64Array(Math.min(PROBES, count)).map((_, probe, { length }) => {
    const row = Math.floor((probe * count) / length);
    let nearest = Infinity;
    for (let other = 0; other < count; other++)
      nearest = Math.min(nearest, squaredDistance(unit, row, unit, other, size) || Infinity);
    return Math.sqrt(nearest);
  });
  // Volume grows as radius^size, so the margin over the gap shrinks with dimension.
  const radius = Math.max(0.15, Math.min(quantile(gaps, 0.99), 1e6) * (1 + 1 / size));
  const kept: number[] = [];
  for (let row = 0; row < count; row++) {
    if (!kept.some((other) => squaredDistance(unit, row, unit, other, size) < (radius / 3) ** 2))
      kept.push(row);
  }
  return { centres: takeRows(points, size, kept), scale, radius };
}

/** 1 for each point where the potential was fitted, and 0 where it is extrapolated. */
export function covered(
  region: { readonly coverage?: Coverage; readonly variables: readonly unknown[] } | Potential,
  given: Float64Array,
): Uint8Array {
  const { coverage, variables } = region;
  const points = "representation" in region ? representedPoints(region, given) : given;
  const size = variables.length;
  const flags = new Uint8Array(points.length / size);
  if (!coverage) return flags.fill(1);
  const [centres, unit] = [scaled(coverage.centres, coverage.scale), scaled(points, coverage.scale)];
  const count = centres.length / size;
  // Neighbouring points tend to share a ball, so each search starts at the last hit.
  for (let row = 0, last = 0; row < flags.length; row++) {
    for (let tried = 0; tried < count && !flags[row]; tried++) {
      if (!(squaredDistance(unit, row, centres, (last + tried) % count, size) <= coverage.radius ** 2))
        continue;
      flags[row] = 1;
      last = (last + tried) % count;
    }
  }
  return flags;
}

/** The bins that hold more than a stray sample. */
export function binCoverage(bins: Bins): Coverage {
  return {
    centres: takeRows(bins.centres, bins.widths.length, bins.holding(2)),
    scale: bins.widths,
    radius: 1.5,
  };
}
