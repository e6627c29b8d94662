import { type Code, load, loadInteger, plus, times, VECTOR_BYTES } from "./body.ts";
import { distance, type Turns } from "./geometry.ts";
import { Kernel } from "./kernel.ts";
import { oneThread, type Team } from "./team.ts";

/** Points lie in groups of four vectors for each coordinate, which gives the processor four independent sums. */
const PARTS = [0, 1, 2, 3].map((part) => part * VECTOR_BYTES);
const [GROUP, GROUP_BYTES] = [8, 4 * VECTOR_BYTES];

/** Compares a point with one group after another, until one has a point near enough. */
class ScanKernel {
  /** The squared distances that are near enough and that are passed over; the least one found; then the point. */
  readonly reals: Float64Array;
  /** The coordinates of a point, the first group and the end; then the group that was near enough. */
  readonly integers: Int32Array;
  readonly groups: Float64Array;
  readonly team: Team;

  constructor(readonly capacity: number) {
    const kernel = new Kernel(oneThread);
    const simd = kernel.f64;
    const integers = kernel.allocate(16);
    const [reals, groups] = [3 + capacity / GROUP, capacity].map((length) => kernel.allocate(8 * length));
    kernel.task("scan", (body) => {
      const size = body.integer(loadInteger(integers));
      const [enough, passedOver] = [0, 8].map((at) => body.vector(simd.splat(reals + at)));
      const least = body.vector(simd.constant(Infinity));
      body.loop(loadInteger(integers + 4), loadInteger(integers + 8), 1, (group) => {
        const strip = body.integer(times(times(group, size), GROUP_BYTES));
        const sums = PARTS.map(() => body.vector(simd.zero));
        body.loop(0, times(size, 8), 8, (axis) => {
          const coordinate = body.vector(simd.splat(axis, reals + 24));
          sums.forEach((sum, k) => {
            const gap = body.vector(simd.sub(coordinate, load(strip, groups + PARTS[k])));
            body.set(sum, simd.add(sum, simd.mul(gap, gap)));
          });
          body.set(strip, plus(strip, GROUP_BYTES));
        });
        const counted = (sum: Code): Code => simd.select(simd.op("gt", sum, passedOver), sum, least);
        for (const sum of sums) body.set(least, simd.op("pmin", least, counted(sum)));
        body.when(`(v128.any_true ${simd.op("le", least, enough)})`, () =>
          body.emit(`(i32.store (i32.const ${integers + 12}) ${group}) (return)`),
        );
      });
      const lanes = ["0", "1"].map((lane) => simd.op("extract_lane", lane, least));
      body.emit(`(f64.store (i32.const ${reals + 16}) (f64.min ${lanes.join(" ")}))`);
    });
    this.team = kernel.start();
    this.reals = this.team.doubles(reals, 3 + capacity / GROUP);
    this.integers = this.team.integers(integers, 4);
    this.groups = this.team.doubles(groups, capacity);
  }
}

/** All clouds share one kernel, which holds the points of the last one searched. */
let shared: ScanKernel | undefined;
let loaded: Float64Array | undefined;

/** Points that are searched by brute force, which no tree beats in more than a few variables. NaN is near to nothing. */
export class PointCloud {
  count = 0;
  private readonly groups: Float64Array;

  constructor(
    private readonly size: number,
    capacity: number,
  ) {
    this.groups = new Float64Array(Math.ceil(capacity / GROUP) * GROUP * size).fill(NaN);
  }

  static of(points: Float64Array, size: number): PointCloud {
    const cloud = new PointCloud(size, points.length / size);
    while (cloud.count * size < points.length) cloud.add(points, cloud.count);
    return cloud;
  }

  add(points: Float64Array, row: number): void {
    const { size, count } = this;
    const start = (count - (count % GROUP)) * size + (count % GROUP);
    for (const groups of loaded === this.groups ? [this.groups, shared!.groups] : [this.groups])
      for (let axis = 0; axis < size; axis++) groups[start + axis * GROUP] = points[row * size + axis];
    this.count++;
  }

  private scan(
    points: Float64Array,
    row: number,
    enough: number,
    passedOver: number,
    first: number,
    end: number,
  ): ScanKernel {
    const { size, groups } = this;
    if (loaded !== groups) {
      if (!shared || shared.capacity < groups.length)
        shared = new ScanKernel(Math.max(1 << 17, 2 ** Math.ceil(Math.log2(groups.length))));
      shared.groups.set(groups);
      loaded = groups;
    }
    const { reals, integers, team } = shared!;
    reals[0] = enough;
    reals[1] = passedOver;
    for (let axis = 0; axis < size; axis++) reals[3 + axis] = points[row * size + axis];
    integers[0] = size;
    integers[1] = Math.floor(first / GROUP);
    integers[2] = Math.ceil(end / GROUP);
    integers[3] = -1;
    team.run("scan", 1);
    return shared!;
  }

  distanceTo(point: Float64Array): number {
    return Math.sqrt(this.scan(point, 0, -1, -1, 0, this.count).reals[2]);
  }

  /** The distance from a row of `points` to the nearest point that does not coincide with it. */
  gapTo(points: Float64Array, row: number): number {
    return Math.sqrt(this.scan(points, row, -1, 0, 0, this.count).reals[2]);
  }

  /**
   * Looks for a point within `radius` of a row of `points`, among those from `first` to `end` and a few beside them.
   * Returns a `first` from which it is found again at once, or −1.
   */
  findWithin(points: Float64Array, row: number, radius: number, first = 0, end = this.count): number {
    const group = this.scan(points, row, radius ** 2, -1, first, Math.min(end, this.count)).integers[3];
    return group < 0 ? -1 : group * GROUP;
  }
}

/** `distance`, for many points in turn. A call of the kernel costs more than a few points do in JavaScript. */
export function distanceFrom(
  points: Float64Array,
  size: number,
  turns?: Turns,
): (point: Float64Array) => number {
  if (turns || points.length <= GROUP * size) return (point) => distance(points, point, turns);
  const cloud = PointCloud.of(points, size);
  return (point) => cloud.distanceTo(point);
}
