import { Random, range } from "@eprnet/kernels";
import { type OdeProblem, type OdeSolution, solveOde } from "@eprnet/ode";
import { Orbit } from "./orbit.ts";
import type { VectorField } from "./vector-field.ts";
import { WalledField } from "./walled-field.ts";

export interface Accuracy {
  readonly relative: number;
  /** For each variable, the size below which its error is absolute. */
  readonly floors: Float64Array;
}

/**
 * The variables that can grow back from next to nothing, so that even their tiniest values matter: those of
 * the largest set that stays at 0 once it is there (a siphon), and concentrations that make more of themselves.
 */
function regrowing({ space: { size, walls }, drift }: VectorField): boolean[] {
  const random = new Random("siphon");
  const probes = [0.01, 0.3, 1, 1].map((reach) =>
    Float64Array.from(walls, ([low, high]) => Math.max(low, Math.min(high, reach) * random.uniform())),
  );
  const siphon = walls.map(([low, high]) => low <= 0 && high > 0);
  for (let shrunk = true; shrunk;) {
    shrunk = false;
    for (const probe of probes) {
      drift(probe.map((value, axis) => (siphon[axis] ? 0 : value))).forEach((rate, axis) => {
        if (siphon[axis] && Math.abs(rate) > 0) [siphon[axis], shrunk] = [false, true];
      });
    }
  }
  return Array.from(range(size), (axis) => {
    const growsAt = (probe: Float64Array): boolean =>
      drift(probe.with(axis, 1e-9))[axis] > 2 * Math.abs(drift(probe.with(axis, 0))[axis]);
    return siphon[axis] || (walls[axis][0] === 0 && probes.some(growsAt));
  });
}

/** Solves a field's equation without noise, within its walls and its budget. */
export class Integrator extends WalledField {
  readonly regrowing: readonly boolean[];

  constructor(field: VectorField) {
    super(field);
    this.regrowing = regrowing(field);
  }

  /**
   * The error stays relative at any size for the variables that `revive` and can regrow. That is costly for one
   * that is dying out. No field is solved finer than it is known.
   */
  accuracy(relative: number, revive: readonly boolean[] = []): Accuracy {
    return {
      relative: Math.max(relative, this.field.tolerance > 1e-6 ? this.field.tolerance / 20 : 0),
      floors: Float64Array.from(this.regrowing, (regrows, axis) => (regrows && revive[axis] ? 1e-250 : 1e-4)),
    };
  }

  solve(
    start: Float64Array,
    duration: number,
    { relative, floors }: Accuracy,
    onStep?: OdeProblem["onStep"],
    maxSteps?: number,
  ): OdeSolution {
    return solveOde({
      drift: this.drift,
      jacobian: this.jacobian,
      start,
      times: [duration],
      relativeTolerance: relative,
      absoluteTolerance: floors.map((floor) => relative * floor),
      maxSteps,
      onStep: (time, state, slope) => onStep?.(time, state, slope) === true || this.exhausted,
    });
  }

  /** Like `solve`, but it keeps every step. */
  record(
    start: Float64Array,
    duration: number,
    accuracy: Accuracy,
    onStep?: OdeProblem["onStep"],
    maxSteps?: number,
  ): { orbit: Orbit; status: OdeSolution["status"] } {
    const orbit = new Orbit(start.length);
    orbit.add(0, start, this.drift(start));
    const keep: typeof onStep = (time, state, slope) => {
      orbit.add(time, state, slope);
      return onStep?.(time, state, slope);
    };
    return { orbit, status: this.solve(start, duration, accuracy, keep, maxSteps).status };
  }
}
