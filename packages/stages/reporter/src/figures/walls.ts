import { quantile } from "@eprnet/kernels";

/** This share of a gap's border may lie below the ceiling, where a steep wall falls between two nodes. */
const BREACHES = 0.02;

/** A grid in which each unknown region that lies behind walls above the ceiling is above it too, and so is drawn blank. */
export function withWalls(values: Float64Array, side: number, ceiling: number): Float64Array {
  const [filled, seen] = [values.slice(), new Uint8Array(values.length)];
  values.forEach((value, first) => {
    if (seen[first] || !Number.isNaN(value)) return;
    const [region, border] = [[first], [] as number[]];
    seen[first] = 1;
    for (const node of region) {
      for (const next of [
        node % side > 0 ? node - 1 : -1,
        node % side < side - 1 ? node + 1 : -1,
        node - side,
        node + side,
      ]) {
        if (next < 0 || next >= values.length || seen[next]) continue;
        if (!Number.isNaN(values[next])) border.push(values[next]);
        else {
          seen[next] = 1;
          region.push(next);
        }
      }
    }
    if (quantile(border, BREACHES) > ceiling) {
      const top = quantile(border, 1);
      for (const node of region) filled[node] = top;
    }
  });
  return filled;
}
