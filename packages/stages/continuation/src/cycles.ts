import { AttractorSearch, liesOn, type LimitSet } from "@eprnet/attractors";
import { diameter, distance, leastBy, rowsOf, thinRows } from "@eprnet/kernels";
import type { Change } from "./bifurcations.ts";
import { type Family, shareOf } from "./family.ts";

/** Steps, as shares of the parameter's range. */
const [LONGEST_STEP, SHORTEST_STEP] = [0.02, 2e-4];
/** From one step to the next, a cycle may move by this share of its size, and its period change by this factor. */
const [MOST_SHIFT, MOST_SLOWING] = [0.25, 1.3];
/** A cycle that ends this near to a Hopf point, as a share of the range, may have shrunk into it. */
const NEAR_HOPF = 0.01;

export interface Member {
  readonly share: number;
  readonly set: LimitSet;
}

/** One stable cycle over the values at which it was followed, rising. */
export interface CycleFamily {
  readonly members: readonly Member[];
  /** The Hopf points at its ends. */
  readonly ends: readonly Change[];
}

/** Follows stable cycles in small steps of the parameter, each from the last. */
export class Cycles {
  readonly families: CycleFamily[] = [];

  constructor(
    private readonly family: Family,
    private readonly hopfPoints: readonly Change[],
    /** In the units of a search for attractors. */
    public workLeft: number,
  ) {}

  /** The position in `families` of the one that holds a cycle at a scanned value, or −1. */
  familyOf({ share, set }: Member): number {
    const field = this.family.fieldAt(share, 1);
    return this.families.findIndex(({ members }) =>
      members.some((member) => member.share === share && liesOn(member.set, set.points, field)),
    );
  }

  addThrough(member: Member): void {
    if (this.familyOf(member) >= 0) return;
    const members = [...this.onward(member, -1).reverse(), member, ...this.onward(member, 1)];
    const ends = [members[0], members.at(-1)!].flatMap((end) => this.hopfPointAt(end) ?? []);
    this.families.push({ members, ends: [...new Set(ends)] });
  }

  /** Looks beside each Hopf point for a cycle that lives only between two scanned values. */
  addFromHopfPoints(): void {
    for (const { point, period } of this.hopfPoints) {
      for (const share of [-1, 1].map((side) => shareOf(point) + (side * NEAR_HOPF) / 3)) {
        const isKnown = this.families.some(
          ({ members }) =>
            members[0].share - NEAR_HOPF <= share && share <= members.at(-1)!.share + NEAR_HOPF,
        );
        const start = point.subarray(0, -1).map((x, axis) => x + 1e-3 / (axis + 1));
        const set = !isKnown && share > 0 && share < 1 && this.cycleFrom(share, start, period!);
        if (set) this.addThrough({ share, set });
      }
    }
  }

  private cycleFrom(share: number, start: Float64Array, period: number): LimitSet | undefined {
    const field = this.family.fieldAt(share, (2 * Math.PI) / period);
    const search = new AttractorSearch(field, [], Math.max(0, this.workLeft / 8));
    const { label } = search.from(field.space.clamp(start), search.workLeft);
    this.workLeft -= search.integrator.work;
    return search.sets[label]?.kind === "cycle" ? search.sets[label] : undefined;
  }

  private resemble(a: LimitSet, b: LimitSet): boolean {
    const { size, turns } = this.family.space;
    const gap = (from: LimitSet, to: LimitSet): number =>
      Math.max(
        ...rowsOf(thinRows(from.points, size, 32), size).map((point) => distance(to.points, point, turns)),
      );
    const extent = Math.max(diameter(a.points, size), diameter(b.points, size));
    return (
      Math.abs(Math.log(a.period! / b.period!)) < Math.log(MOST_SLOWING) &&
      Math.max(gap(a, b), gap(b, a)) < MOST_SHIFT * extent
    );
  }

  /** The members that follow one in a direction. Every scanned value that they pass is among them. */
  private onward(first: Member, direction: 1 | -1): Member[] {
    const { shares, space } = this.family;
    const members: Member[] = [];
    for (let [last, step] = [first, LONGEST_STEP]; step >= SHORTEST_STEP;) {
      const ahead = (share: number): number => direction * (share - last.share);
      const stop = leastBy(
        shares.filter((share) => ahead(share) > 0),
        ahead,
      ) as number | undefined;
      if (stop === undefined) break;
      const share = ahead(stop) < 1.3 * step ? stop : last.share + direction * step;
      const set = this.cycleFrom(share, last.set.points.slice(0, space.size), last.set.period!);
      if (set && this.resemble(last.set, set)) {
        members.push((last = { share, set }));
        step = Math.min(LONGEST_STEP, 1.5 * step);
      } else step = Math.min(step, ahead(share)) / 3;
    }
    return members;
  }

  private hopfPointAt({ share, set }: Member): Change | undefined {
    const { size, turns } = this.family.space;
    return this.hopfPoints.find(
      ({ point, period }) =>
        Math.abs(shareOf(point) - share) < NEAR_HOPF &&
        Math.abs(Math.log(period! / set.period!)) < 0.1 &&
        distance(set.points, point.subarray(0, -1), turns) < diameter(set.points, size),
    );
  }
}
