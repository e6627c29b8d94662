import {
  type Bins,
  columnMoments,
  memoised,
  PointCloud,
  quantile,
  range,
  standardised,
  takeRows,
  thinRows,
} from "@eprnet/kernels";
import { representedPoints } from "./coordinates.ts";
import type { Coverage, Potential } from "./potential.ts";

const CONSIDERED = 6000;
const PROBES = 400;

const scaled = (points: Float64Array, scale: readonly number[]): Float64Array =>
  standardised(points, new Float64Array(scale.length), scale);

/** A region's centres in its units, by rising first coordinate, so that a search need only look at those nearby in that. */
const sortedCentres = memoised(({ centres, scale }: Coverage) => {
  const size = scale.length;
  const order = range(centres.length / size).sort((a, b) => centres[a * size] - centres[b * size]);
  const sorted = scaled(takeRows(centres, size, order), scale);
  return { sorted, cloud: PointCloud.of(sorted, size) };
});

/** The first row whose first coordinate is at least `least`. */
function firstFrom(sorted: Float64Array, size: number, least: number): number {
  let low = 0;
  for (let high = sorted.length / size; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle * size] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The region that some points cover: all within a few times the gap between neighbours in their sparse parts. */
export function coverageOf(all: Float64Array, size: number): Coverage {
  const points = thinRows(all, size, CONSIDERED);
  const scale = columnMoments(points, size).deviation.map((spread) => spread || 1);
  const unit = scaled(points, scale);
  const count = points.length / size;
  const cloud = PointCloud.of(unit, size);
  const gaps = new Float64Array(Math.min(PROBES, count)).map((_, probe, { length }) =>
    cloud.gapTo(unit, Math.floor((probe * count) / length)),
  );
  // Volume grows as radius^size, so the margin over the gap shrinks with dimension.
  const radius = Math.max(0.15, Math.min(quantile(gaps, 0.99), 1e6) * (1 + 1 / size));
  const [kept, centres] = [[] as number[], new PointCloud(size, count)];
  for (let row = 0; row < count; row++) {
    if (centres.findWithin(unit, row, radius / 3) >= 0) continue;
    centres.add(unit, row);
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
  const [{ sorted, cloud }, unit] = [sortedCentres(coverage), scaled(points, coverage.scale)];
  const { radius } = coverage;
  // Neighbouring points tend to share a ball, so each search starts at the last hit.
  for (let row = 0, last = 0; row < flags.length; row++) {
    let hit = cloud.findWithin(unit, row, radius, last, last + 1);
    if (hit < 0) {
      const x = unit[row * size];
      const first = firstFrom(sorted, size, x - radius);
      hit = cloud.findWithin(unit, row, radius, first, firstFrom(sorted, size, x + radius) + 1);
    }
    if (hit < 0) continue;
    flags[row] = 1;
    last = hit;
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
