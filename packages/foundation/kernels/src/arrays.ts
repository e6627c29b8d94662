// Small tools for point sets, which are stored as one row of coordinates after another.

export function range(length: number): Int32Array {
  const values = new Int32Array(length);
  for (let index = 0; index < length; index++) values[index] = index;
  return values;
}

export function takeRows(points: Float64Array, width: number, rows: ArrayLike<number>): Float64Array {
  const taken = new Float64Array(rows.length * width);
  for (let row = 0; row < rows.length; row++) {
    for (let i = 0; i < width; i++) taken[row * width + i] = points[rows[row] * width + i];
  }
  return taken;
}

export function takeColumns(points: Float64Array, width: number, columns: readonly number[]): Float64Array {
  const count = points.length / width;
  const taken = new Float64Array(count * columns.length);
  for (let row = 0; row < count; row++) {
    for (let i = 0; i < columns.length; i++)
      taken[row * columns.length + i] = points[row * width + columns[i]];
  }
  return taken;
}

/** At most `limit` rows, evenly spaced. */
export function thinRows(points: Float64Array, width: number, limit: number): Float64Array {
  const count = points.length / width;
  if (count <= limit) return points;
  return takeRows(
    points,
    width,
    range(limit).map((row) => Math.floor((row * count) / limit)),
  );
}

/** Some values over and over, to a length. */
export const repeatedTo = (values: Float64Array, length: number): Float64Array =>
  new Float64Array(length).map((_, at) => values[at % values.length]);

export function concatenate(parts: readonly Float64Array[]): Float64Array {
  const joined = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

export function mean(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total / values.length;
}

/** The sample standard deviation. */
export function deviation(values: ArrayLike<number>): number {
  const centre = mean(values);
  let total = 0;
  for (let index = 0; index < values.length; index++) total += (values[index] - centre) ** 2;
  return Math.sqrt(total / (values.length - 1));
}

/** The nearest-rank quantile of the values that are not NaN. */
export function quantile(values: ArrayLike<number>, fraction: number): number {
  const sorted = Float64Array.from(values)
    .filter((value) => !Number.isNaN(value))
    .sort();
  return sorted.length > 0 ? sorted[Math.round(fraction * (sorted.length - 1))] : NaN;
}

/** The mean and standard deviation of each coordinate. */
export function columnMoments(points: Float64Array, width: number): { mean: number[]; deviation: number[] } {
  const columns = Array.from({ length: width }, (_, column) => takeColumns(points, width, [column]));
  return { mean: columns.map(mean), deviation: columns.map(deviation) };
}

/** The mean products of the points' offsets from `centre`, row by row. */
export function covarianceAbout(points: Float64Array, centre: readonly number[]): Float64Array {
  const size = centre.length;
  const covariance = new Float64Array(size * size);
  for (let start = 0; start < points.length; start += size) {
    for (let i = 0; i < size; i++) {
      const offset = ((points[start + i] - centre[i]) * size) / points.length;
      for (let k = 0; k < size; k++) covariance[i * size + k] += offset * (points[start + k] - centre[k]);
    }
  }
  return covariance;
}

/** A uniform grid over a box, ends included, with the first coordinate varying fastest. */
export function gridPoints(box: ReadonlyArray<readonly [number, number]>, side: number): Float64Array {
  const points = new Float64Array(side ** box.length * box.length);
  for (let row = 0; row < side ** box.length; row++) {
    box.forEach(([low, high], axis) => {
      points[row * box.length + axis] =
        low + ((high - low) * (Math.floor(row / side ** axis) % side)) / (side - 1);
    });
  }
  return points;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** For each point the nearest node of that grid, or −1 outside it. */
export function nearestNodes(
  points: Float64Array,
  box: ReadonlyArray<readonly [number, number]>,
  side: number,
): Int32Array {
  const nodes = new Int32Array(points.length / box.length);
  box.forEach(([low, high], axis) => {
    const [density, stride] = [(side - 1) / (high - low), Math.round(side ** axis)];
    for (let row = 0; row < nodes.length; row++) {
      const place = (points[row * box.length + axis] - low) * density + 0.5;
      nodes[row] = place >= 0 && place < side && nodes[row] >= 0 ? nodes[row] + stride * (place | 0) : -1;
    }
  });
  return nodes;
}
