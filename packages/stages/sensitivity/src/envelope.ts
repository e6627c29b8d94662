// The action is least on its path, so to first order the path's own shift costs nothing (the envelope theorem):
// dS/dθ = −∫ ∂H/∂θ dt, where H = p·F + ‖σᵀp‖² and p = a⁻¹(ẋ − F)/2. The ends move too, but p is 0 there.
import { equationsOf, followersAt, type Model } from "@eprnet/dynamics";
import { gradientOf, isConstant, mul, parseFormula, sum, symbol, symbolsOf } from "@eprnet/expressions";
import { compileFormulas, concatenate, type Formulas, rowOf, rowsOf } from "@eprnet/kernels";
import { momentaOf, segmentsOf } from "@eprnet/paths";
import type { Dynamics } from "./dynamics.ts";

/** The relative step of a central difference. */
const STEP = 1e-6;

/** For each parameter that a rate names, the rate at which it changes with the logarithm of one that is varied. */
function shiftsOf(model: Model, varied: string, leaders: ReadonlySet<string>): Array<[string, number]> {
  const value = model.parameters[varied];
  if (!leaders.has(varied)) return [[varied, value]];
  const [above, below] = [1 + STEP, 1 - STEP].map((factor) => factor * value).map(followersAt(model, varied));
  return [
    [varied, value],
    ...Object.keys(above).map((name): [string, number] => [name, (above[name] - below[name]) / (2 * STEP)]),
  ];
}

/** The derivatives of the actions of a model's paths by the logarithms of its parameters. */
export class ActionSlopes {
  /** Those of the parameters asked for that change a rate. */
  readonly parameters: readonly string[];
  private readonly free: readonly string[];
  private readonly shifts: ReadonlyArray<ReadonlyArray<readonly [string, number]>>;
  private readonly values: Float64Array;
  private readonly hamiltonian: Formulas;
  private readonly gradient: Formulas;

  constructor(
    model: Model,
    private readonly dynamics: Dynamics,
    wanted: readonly string[],
  ) {
    const leaders = symbolsOf(
      ...Object.values(model.follows?.parameters ?? {}).map((text) => parseFormula(text)),
    );
    const shifts = wanted.map((name) => shiftsOf(model, name, leaders));
    const moved = [...new Set(shifts.flat().map(([name]) => name))];
    const { variables, drift, diffusion = [] } = equationsOf(model, moved);
    const momenta = variables.map((name) => `\0${name}`);
    const weighted = (formulas: typeof drift): (typeof drift)[number] =>
      sum(formulas.map((formula, axis) => mul(symbol(momenta[axis]), formula)));
    const kicks = (diffusion[0] ?? []).map((_, source) => weighted(diffusion.map((row) => row[source])));
    const hamiltonian = sum([weighted(drift), ...kicks.map((kick) => mul(kick, kick))]);
    const slopes = gradientOf(hamiltonian, moved);
    const acting = new Set(moved.filter((_, at) => !isConstant(slopes[at], 0)));
    const acts = (_: unknown, at: number): boolean => shifts[at].some(([name]) => acting.has(name));
    [this.parameters, this.shifts, this.free] = [wanted.filter(acts), shifts.filter(acts), moved];
    this.values = Float64Array.from(moved, (name) => model.parameters[name]);
    const inputs = [...variables, ...momenta, ...moved];
    [this.hamiltonian, this.gradient] = [[hamiltonian], slopes].map((formulas) =>
      compileFormulas(formulas, inputs),
    );
  }

  /** dS/d ln θ for each of `parameters`, along a path in the model's units. NaN where the rates have no derivative. */
  along(path: Float64Array): number[] {
    const { field, shape } = this.dynamics;
    const { space } = field;
    const segments = segmentsOf(field, shape, space.fromModel(path));
    const { times } = segments;
    const [states, momenta] = [space.toModel(segments.midpoints), momentaOf(segments, space.size)];
    const moving = [...times.keys()].filter((segment) => times[segment] > 0);
    const rowsWith = (values: Float64Array): Float64Array =>
      concatenate(
        moving.flatMap((segment) => [
          rowOf(states, space.size, segment),
          rowOf(momenta, space.size, segment).map((scaled) => scaled / Math.sqrt(times[segment])),
          values,
        ]),
      );
    const integral = (valueOn: (row: number) => number): number =>
      moving.reduce((total, segment, row) => total + times[segment] * valueOn(row), 0);
    const gradients = rowsOf(this.gradient(rowsWith(this.values)), this.free.length);
    const differenced = (at: number): number => {
      const step = STEP * (Math.abs(this.values[at]) || 1);
      const [above, below] = [step, -step].map((shift) =>
        this.hamiltonian(rowsWith(this.values.with(at, this.values[at] + shift))),
      );
      return integral((row) => above[row] - below[row]) / (2 * step);
    };
    const slopes = new Map(
      this.free.map((name, at) => {
        const exact = integral((row) => gradients[row][at]);
        // The derivative of 0ⁿ by n is 0, which its formula gives as 0·ln 0.
        return [name, Number.isNaN(exact) ? differenced(at) : exact];
      }),
    );
    return this.shifts.map((shifts) =>
      shifts.reduce((total, [name, shift]) => total - shift * slopes.get(name)!, 0),
    );
  }
}
