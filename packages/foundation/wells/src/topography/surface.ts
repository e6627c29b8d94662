import { findZero, learnedField, type VectorField, WalledField } from "@eprnet/attractors";
import { along, distance, norm, rowsOf } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import { LuDecomposition, Matrix } from "ml-matrix";
import { descend } from "../descend.ts";
import type { Landscape } from "../landscape.ts";

const DESCENT_STEPS = 200;
const LONGEST_MOVE = 0.2;

/** A point with its U/D. */
export interface Site {
  readonly point: Float64Array;
  readonly height: number;
}

/** U/D in the coordinates of its space, and the ways to move on it. */
export class Surface {
  readonly size: number;
  readonly at: PotentialFunction;
  readonly downhill: VectorField;
  private readonly walled: WalledField;

  constructor({ space, evaluate, samples, potential: { noise } }: Landscape) {
    this.size = space.size;
    this.at = (points) => {
      const { value, gradient } = evaluate(space.toModel(points));
      return {
        value: value.map((height) => height / noise),
        gradient: gradient.map((slope, at) => (slope * space.scale[at % space.size]) / noise),
      };
    };
    this.downhill = learnedField((points) => this.at(points).gradient.map((slope) => -slope), space, samples);
    this.walled = new WalledField(this.downhill);
  }

  /** The critical point near a site, by Newton's method; the site itself if there is none within `reach`. */
  polish(site: Site, reach: number): Site {
    const zero = findZero(this.walled, site.point);
    const point = zero && this.downhill.space.clamp(zero);
    return point && distance(point, site.point) <= reach ? { point, height: this.at(point).value[0] } : site;
  }

  /** Damped Newton steps that only go down. They follow a narrow, curved valley, in which `descend` crawls. */
  bottom(start: Site): Site {
    const {
      size,
      downhill,
      walled: { drift, jacobian },
    } = this;
    let [site, damping] = [start, 1e-3 * downhill.rate];
    for (let round = 0; round < Math.min(100, 1200 / size); round++) {
      const matrix = Matrix.eye(size, size, damping).sub(
        Matrix.from1DArray(size, size, jacobian(site.point)),
      );
      const factors = new LuDecomposition(matrix);
      if (factors.isSingular()) break;
      const step = Float64Array.from(factors.solve(Matrix.columnVector(drift(site.point))).getColumn(0));
      if (!(norm(step) > downhill.tolerance / 10)) break;
      const point = downhill.space.clamp(along(site.point, Math.min(1, LONGEST_MOVE / norm(step)), step));
      const height = this.at(point).value[0];
      damping *= height < site.height ? 0.3 : 5;
      if (height < site.height) site = { point, height };
    }
    return site;
  }

  /** Descends from each start, with steps short enough to stay in one well. */
  descend(starts: Float64Array): Site[] {
    const { size, downhill } = this;
    const ones = Array.from({ length: size }, () => 1);
    const { points, value } = descend(
      this.at,
      starts,
      downhill.space.walls,
      ones,
      0.1 * downhill.rate,
      DESCENT_STEPS,
      LONGEST_MOVE,
    );
    return rowsOf(points, size).map((point, row) => ({ point, height: value[row] }));
  }
}
