import { add, constant, type Expression, gradientOf, isConstant, mul, sum } from "@eprnet/expressions";
import { compileFormulas, deviation, quantile, takeColumns } from "@eprnet/kernels";
import { type Equations, equationsOf } from "../equations.ts";
import { diffusionMatrix } from "../field.ts";
import { type Model, wallsOf } from "../model.ts";
import type { View } from "./view.ts";

/** The density on a wall comes from this share of the samples, or from those within this many standard deviations. */
const [NEAREST_SHARE, NEAR_WALL] = [0.05, 0.3];

const dotOf = (a: readonly Expression[], b: readonly Expression[]): Expression =>
  sum(a.map((entry, at) => mul(entry, b[at])));

/** The columns of σ. */
const kicksOf = ({ variables, diffusion }: Equations): Expression[][] =>
  (diffusion?.[0] ?? variables).map((_, source) =>
    variables.map((_name, axis) => diffusion?.[axis][source] ?? constant(Number(axis === source))),
  );

/**
 * A wall pushes a coordinate that it does not bound, at the mean rate D·a·∂z/∂x times the density on the wall.
 * A linear boundary kernel spreads that over the nearest states, in place.
 */
function addWallPushes(
  rates: Float64Array,
  model: Model,
  pressures: readonly Expression[],
  states: Float64Array,
): void {
  const names = model.variables.map(({ name }) => name);
  model.variables.forEach((variable, axis) => {
    wallsOf(variable).forEach((wall, end) => {
      if (!Number.isFinite(wall) || isConstant(pressures[axis], 0)) return;
      const depths = takeColumns(states, names.length, [axis]).map((x) => Math.abs(x - wall));
      const reach = Math.min(NEAR_WALL * deviation(depths), quantile(depths, NEAREST_SHARE));
      if (!(quantile(depths, 0) < reach)) return;
      compileFormulas(
        [pressures[axis]],
        names,
      )(states).forEach((pressure, row) => {
        const depth = depths[row] / reach;
        if (depth < 1)
          rates[row] += ((end === 0 ? 1 : -1) * model.noise * pressure * (4 - 6 * depth)) / reach;
      });
    });
  });
}

/** For each coordinate z of a view, its drift at some samples of the steady state: ∇z·F + D a:∇²z by Itô's formula, and the walls' push. */
export function projectedDrifts(model: Model, view: View, states: Float64Array): Float64Array[] {
  const equations = equationsOf(model);
  const { variables, drift, inducedDrift } = equations;
  const [noise, kicks] = [constant(model.noise), kicksOf(equations)];
  const whole = drift.map((rate, axis) => (inducedDrift ? add(rate, mul(noise, inducedDrift[axis])) : rate));
  return view.formulas.map((formula, at) => {
    if (view.axes[at] >= 0) return compileFormulas([whole[view.axes[at]]], variables)(states);
    const gradient = gradientOf(formula, equations.variables);
    const hessian = gradient.map((slope) => gradientOf(slope, equations.variables));
    const bend = sum(
      kicks.map((kick) =>
        dotOf(
          kick,
          hessian.map((row) => dotOf(row, kick)),
        ),
      ),
    );
    const rates = compileFormulas([add(dotOf(gradient, whole), mul(noise, bend))], variables)(states);
    const pressures = gradient.map((slope, axis) =>
      mul(slope, sum(kicks.map((kick) => mul(kick[axis], kick[axis])))),
    );
    addWallPushes(rates, model, pressures, states);
    return rates;
  });
}

/** The diffusion matrix of a view's coordinates, unless it is the identity. */
export function projectedDiffusion(equations: Equations, view: View): Expression[][] | undefined {
  if (!equations.diffusion && !view.coordinates.derived) return undefined;
  const kicks = kicksOf(equations);
  const gradients = view.formulas.map((formula) => gradientOf(formula, equations.variables));
  return diffusionMatrix(gradients.map((gradient) => kicks.map((kick) => dotOf(gradient, kick))));
}
