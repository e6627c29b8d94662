import type { Strip } from "./mesh.ts";

const DEGREE = 4;

/** Van Albada's mean of two rises: the smaller where they differ by much more than this, else the average. */
const GENTLE_RISE = 0.3;

/**
 * Polynomials that describe U/D within each cell of a strip. Where the mesh resolves it, that is the quartic
 * through five cells. Where third differences reach 1, as in a layer thinner than a cell, it fades to a
 * limited slope, which cannot overshoot. Unknown values (NaN) give a constant.
 */
export class Profile {
  /** The values to fit, from the strip's first cell on. */
  readonly values: Float64Array;
  /** For each cell, the share of the quartic, from 0 to 1. */
  readonly trust: Float64Array;
  /** Divided differences, by order. */
  readonly differences: readonly Float64Array[];
  /** For each cell, Taylor coefficients of orders 1 to 4 about its centre. */
  private readonly taylor: Float64Array;

  constructor(private readonly centres: Float64Array) {
    this.differences = Array.from({ length: DEGREE + 1 }, () => new Float64Array(centres.length));
    this.values = this.differences[0];
    this.trust = new Float64Array(centres.length);
    this.taylor = new Float64Array(DEGREE * centres.length);
  }

  /** Fits the strip's part of some values that are stored by cell. */
  fit({ first, cells }: Strip, byCell: Float64Array, scale = 1): void {
    const { centres, differences, values, trust, taylor } = this;
    const count = cells.length;
    for (let at = 0; at < count; at++) values[at] = scale * byCell[cells[at]];
    for (let order = 1; order <= DEGREE; order++) {
      const lower = differences[order - 1];
      const higher = differences[order];
      for (let at = 0; at + order < count; at++)
        higher[at] = (lower[at + 1] - lower[at]) / (centres[first + at + order] - centres[first + at]);
    }
    const third = differences[3];
    for (let at = 0; at < count; at++) {
      const start = Math.max(0, Math.min(at - 2, count - DEGREE - 1));
      const spacing =
        count > DEGREE ? (centres[first + start + DEGREE] - centres[first + start]) / DEGREE : NaN;
      const cube = 6 * spacing * spacing * spacing;
      const roughness = cube * cube * (third[start] * third[start] + third[start + 1] * third[start + 1]);
      const share = 1 / (1 + roughness * roughness) || 0;
      // Horner's rule on Newton's form, carrying every coefficient of the expansion about this centre.
      let c0 = 0,
        c1 = 0,
        c2 = 0,
        c3 = 0,
        c4 = 0;
      for (let order = DEGREE; order >= 0 && share > 0; order--) {
        const offset = centres[first + at] - centres[first + start + order];
        c4 = c4 * offset + c3;
        c3 = c3 * offset + c2;
        c2 = c2 * offset + c1;
        c1 = c1 * offset + c0;
        c0 = c0 * offset + differences[order][start];
      }
      trust[at] = share;
      taylor[DEGREE * at] =
        share * c1 + (at > 0 && at < count - 1 ? (1 - share) * this.limitedSlope(first, at) : 0);
      taylor[DEGREE * at + 1] = share * c2;
      taylor[DEGREE * at + 2] = share * c3;
      taylor[DEGREE * at + 3] = share * c4;
    }
  }

  private limitedSlope(first: number, at: number): number {
    const before = this.differences[1][at - 1];
    const after = this.differences[1][at];
    const gentle = ((2 * GENTLE_RISE) / (this.centres[first + at + 1] - this.centres[first + at - 1])) ** 2;
    const beforeWeight = after * after + gentle;
    const afterWeight = before * before + gentle;
    return (before * beforeWeight + after * afterWeight) / (beforeWeight + afterWeight) || 0;
  }

  /** The change from a cell's centre to `offset` beyond it. */
  rise(at: number, offset: number): number {
    const { taylor } = this;
    const c = DEGREE * at;
    return (
      offset * (taylor[c] + offset * (taylor[c + 1] + offset * (taylor[c + 2] + offset * taylor[c + 3])))
    );
  }

  slope(at: number, offset: number): number {
    const { taylor } = this;
    const c = DEGREE * at;
    return (
      taylor[c] + offset * (2 * taylor[c + 1] + offset * (3 * taylor[c + 2] + offset * 4 * taylor[c + 3]))
    );
  }
}
