import { along, distance, leastBy } from "@eprnet/kernels";
import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { BRACKET, type Change } from "./bifurcations.ts";
import { correct, correctAtValue, unit } from "./corrector.ts";
import { type Family, shareOf } from "./family.ts";
import { type Arc, type Budget, type Curve, curveThrough, pointOn } from "./pseudo-arclength.ts";

/** Points closer than this are one. */
export const SAME = 20 * BRACKET;
const ROUGHLY = 5e-3;
/** The first step from a branch point on to the curve that crosses there. */
const SIDESTEP = 1e-3;

/** The curves of fixed points that have been found. */
export class Curves {
  readonly arcs: Arc[] = [];
  readonly stalls: Float64Array[] = [];
  /** Every passage through a bifurcation, so a branch point stands once for each curve. */
  private readonly changes: Change[] = [];
  private readonly crossings = new Map<number, Array<Float64Array | undefined>>();

  constructor(
    private readonly family: Family,
    private readonly budget: Budget,
  ) {}

  get bifurcations(): Change[] {
    // Seen from its side, a branch point may pass for a fold.
    const all = this.changes.toSorted((a, b) => Number(b.kind === "branch") - Number(a.kind === "branch"));
    return all
      .filter((change, at) => this.passages(change, all.slice(0, at)) === 0)
      .sort((a, b) => shareOf(a.point) - shareOf(b.point));
  }

  /** Where each arc has some share of the parameter. */
  crossingsAt(share: number): ReadonlyArray<Float64Array | undefined> {
    const { family, arcs, crossings } = this;
    const known = crossings.get(share) ?? [];
    crossings.set(share, known);
    // A scanned value may be that of a bifurcation, at which rounding ends an arc just short of it.
    const isAtShare = (end: Float64Array): boolean => Math.abs(shareOf(end) - share) < 1e-9;
    for (const { points } of arcs.slice(known.length))
      known.push([points[0], points.at(-1)!].find(isAtShare) ?? pointOn(family, points, share));
    return known;
  }

  /** A search locates a point only roughly where it is about to bifurcate. */
  stableArcThrough(point: Float64Array): Arc | undefined {
    const gaps = this.gapsTo(point);
    const near = [...gaps.keys()].filter((at) => this.arcs[at].index === 0 && gaps[at] < ROUGHLY);
    return this.arcs[leastBy(near, (at) => gaps[at])];
  }

  /** Adds the curve through a fixed point, unless it is known or the point only presses on a wall. */
  addThrough(guess: Float64Array): void {
    const point = correctAtValue(this.family, guess);
    if (point && distance(point, guess) < SAME && this.isNew(point))
      this.add(curveThrough(this.family, point, this.budget));
  }

  /** Adds the second curve at each branch point that has only one, such as a short one between two scanned values. */
  switchBranches(): void {
    const { family, changes, budget } = this;
    for (const change of changes) {
      if (change.kind !== "branch" || this.passages(change, changes) > 1) continue;
      const across = this.secondDirection(change);
      for (const step of [SIDESTEP, -SIDESTEP]) {
        const point = correct(family, along(change.point, step, across), across);
        const isNear = point && distance(point, change.point) < 30 * SIDESTEP;
        if (isNear && shareOf(point) >= 0 && shareOf(point) <= 1 && this.isNew(point))
          this.add(curveThrough(family, point, budget, across));
      }
    }
  }

  private gapsTo(point: Float64Array): number[] {
    return this.crossingsAt(shareOf(point)).map((other) =>
      other ? distance(other, point, this.family.turns) : Infinity,
    );
  }

  private isNew(point: Float64Array): boolean {
    return this.gapsTo(point).every((gap) => gap > SAME);
  }

  private add(curve: Curve | undefined): void {
    if (!curve) return;
    this.arcs.push(...curve.arcs.filter(({ points }) => distance(points[0], points.at(-1)!) > SAME));
    this.changes.push(...curve.changes.filter(({ kind }) => kind));
    this.stalls.push(...curve.stalls);
  }

  private passages({ point, kind }: Change, among: readonly Change[]): number {
    return among.filter(
      (other) =>
        (other.kind === "hopf") === (kind === "hopf") &&
        distance(other.point, point, this.family.turns) < SAME,
    ).length;
  }

  /** At a branch point the Jacobian vanishes on a plane. This is its direction across the known curve. */
  private secondDirection({ point, after: { tangent } }: Change): Float64Array {
    const size = point.length;
    const jacobian = unit(this.family.jacobian(point)).map((entry) => entry || 0);
    jacobian.set(along(tangent, 1, tangent), size * (size - 1));
    const { rightSingularVectors } = new SingularValueDecomposition(Matrix.from1DArray(size, size, jacobian));
    return Float64Array.from(rightSingularVectors.getColumn(size - 1));
  }
}
