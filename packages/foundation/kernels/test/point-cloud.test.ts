import { expect, it } from "vitest";
import { distance, distanceFrom, PointCloud, Random, rowOf } from "../src/index.ts";

const random = new Random("cloud");

// The last is larger than the kernel that the others share.
it.each([
  [1, 1],
  [2, 7],
  [3, 8],
  [5, 9],
  [12, 300],
  [60, 3000],
])("finds the distances that a plain search does, in %i variables among %i points", (size, count) => {
  const [points, probes] = [random.normals(count * size), random.normals(20 * size)];
  const [cloud, other] = [PointCloud.of(points, size), PointCloud.of(probes, size)];
  for (let row = 0; row < 20; row++) {
    const gap = distance(points, rowOf(probes, size, row));
    expect(cloud.gapTo(probes, row)).toBe(gap);
    expect(distanceFrom(points, size)(rowOf(probes, size, row))).toBe(gap);
    expect(distanceFrom(probes, size)(rowOf(probes, size, row))).toBe(0);
    expect(other.findWithin(probes, row, 0)).toBeGreaterThanOrEqual(0);
    expect(cloud.findWithin(probes, row, 0.999 * gap)).toBe(-1);
    const first = cloud.findWithin(probes, row, 1.001 * gap);
    expect(first).toBeGreaterThanOrEqual(0);
    expect(cloud.findWithin(probes, row, 1.001 * gap, first, first + 1)).toBe(first);
  }
});

it("passes over coinciding points for a gap, and finds nothing near NaN", () => {
  const points = Float64Array.of(0, 0, 0, 0, NaN, 0, 3, 4);
  const cloud = PointCloud.of(points, 2);
  expect(cloud.gapTo(points, 0)).toBe(5);
  expect(cloud.gapTo(points, 2)).toBe(Infinity);
  expect(cloud.findWithin(points, 2, 1e9)).toBe(-1);
});

it("finds a point added since the last search, whichever cloud that was in", () => {
  const points = Float64Array.of(1, 5);
  const [cloud, other] = [new PointCloud(1, 2), PointCloud.of(points, 1)];
  expect(cloud.findWithin(points, 0, 1)).toBe(-1);
  cloud.add(points, 0);
  expect(cloud.findWithin(points, 0, 1)).toBe(0);
  expect(other.gapTo(points, 0)).toBe(4);
  cloud.add(points, 1);
  expect(cloud.findWithin(points, 1, 1)).toBe(0);
});
