// With Z the gradient of a cycle's asymptotic phase, in units of time, weak noise spreads the phase as
// Var φ = 2 D_φ t, where D_φ = (2π/T)² D ⟨‖σᵀZ‖²⟩. Z is the periodic solution of Ż = −JᵀZ with Z·F = 1.
import { AttractorSearch, type LimitSet, type Orbit, type VectorField } from "@eprnet/attractors";
import { equationsOf, type Model } from "@eprnet/dynamics";
import { along, compileFormulas, dot, range, rowsOf } from "@eprnet/kernels";
import { factor, solveFactored } from "@eprnet/ode";

/** Of Alexander's method of order 2, which damps fast modes as a stiff cycle needs. */
const GAMMA = 1 - Math.SQRT1_2;
/** The solver's steps are divided until that changes the result by less than this share. */
const [AGREEMENT, MOST_PARTS] = [0.01, 64];
/** Steps times the cube of the number of variables. */
const WORK = 3e9;

type Visit = (state: Float64Array, vectors: readonly Float64Array[], duration: number) => void;

/** Carries some vectors once round an orbit by Ż = −JᵀZ, backwards, in which direction that is stable. */
function carriedBack(
  field: VectorField,
  orbit: Orbit,
  parts: number,
  start: readonly Float64Array[],
  visit?: Visit,
): readonly Float64Array[] {
  const { size } = orbit;
  const [jacobian, matrix, pivots] = [
    new Float64Array(size ** 2),
    new Float64Array(size ** 2),
    new Int32Array(size),
  ];
  function implicit(state: Float64Array, step: number, vectors: readonly Float64Array[]): Float64Array[] {
    field.jacobian(field.space.clamp(state), jacobian);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < size; j++)
        matrix[i * size + j] = Number(i === j) - GAMMA * step * jacobian[j * size + i];
    factor(matrix, pivots);
    return vectors.map((vector) => {
      const solved = vector.slice();
      solveFactored(matrix, pivots, solved);
      return solved;
    });
  }
  let vectors = start;
  for (let row = orbit.length - 2; row >= 0; row--) {
    const step = (orbit.times[row + 1] - orbit.times[row]) / parts;
    for (let part = parts; part > 0; part--) {
      const [before, end] = [vectors, orbit.between(row, (part - 1) / parts)];
      const staged = implicit(orbit.between(row, (part - GAMMA) / parts), step, before);
      const right = before.map((vector, at) => along(vector, 1 / GAMMA - 1, along(staged[at], -1, vector)));
      vectors = implicit(end, step, right);
      visit?.(end, vectors, step);
    }
  }
  return vectors;
}

/** Z at the end of an orbit. With M the map of one turn back, it solves (I − M + F Fᵀ/‖F‖²) Z = F/‖F‖². */
function phaseGradient(field: VectorField, orbit: Orbit, parts: number): Float64Array {
  const { size } = orbit;
  const drift = field.drift(field.space.clamp(orbit.end));
  const axes = Array.from(range(size), (axis) => new Float64Array(size).fill(1, axis, axis + 1));
  const columns = carriedBack(field, orbit, parts, axes);
  const gradient = drift.map((component) => component / dot(drift, drift));
  const matrix = new Float64Array(size ** 2).map((_, at) => {
    const [i, j] = [Math.floor(at / size), at % size];
    return Number(i === j) - columns[j][i] + gradient[i] * drift[j];
  });
  const pivots = new Int32Array(size);
  factor(matrix, pivots);
  solveFactored(matrix, pivots, gradient);
  return gradient;
}

/** D_φ of a cycle of a model's field, in radians² for each unit of time. Undefined if it does not converge. */
export function phaseDiffusionOf(model: Model, field: VectorField, cycle: LimitSet): number | undefined {
  const { space } = field;
  const { fate } = new AttractorSearch(field).from(cycle.points.slice(0, space.size));
  if (fate.kind !== "cycle") return undefined;
  const { orbit, period } = fate.cycle;
  const { diffusion, variables } = equationsOf(model);
  const sources =
    diffusion &&
    compileFormulas(
      diffusion[0].flatMap((_, k) => diffusion.map((row) => row[k])),
      variables,
    );
  function estimate(parts: number): number {
    let total = 0;
    carriedBack(field, orbit, parts, [phaseGradient(field, orbit, parts)], (state, [scaled], duration) => {
      const gradient = scaled.map((component, axis) => component / space.scale[axis]);
      const kicks = sources
        ? rowsOf(sources(space.toModel(state)), space.size).map((column) => dot(column, gradient))
        : gradient;
      total += duration * dot(kicks, kicks);
    });
    return ((2 * Math.PI) / period) ** 2 * model.noise * (total / period);
  }
  let coarse = estimate(1);
  for (let parts = 2; parts <= MOST_PARTS && parts * orbit.length * space.size ** 3 < WORK; parts *= 2) {
    const fine = estimate(parts);
    if (Math.abs(fine - coarse) <= AGREEMENT * fine) return fine;
    coarse = fine;
  }
  return undefined;
}
