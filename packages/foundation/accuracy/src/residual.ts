import {
  type Field,
  type FieldValues,
  metricGradient,
  noiseDirections,
  noiseKicks,
  whiten,
} from "@eprnet/dynamics";
import { along, oneThread, type Threads } from "@eprnet/kernels";
import { type Architecture, type Network, networkEvaluator, parameterCount } from "@eprnet/network";
import {
  compilePotential,
  isNetwork,
  networkOf,
  type Potential,
  type PotentialFunction,
} from "@eprnet/potentials";
import { inverse, Matrix } from "ml-matrix";

/** The dynamics at some points, and a potential V's pull a∇V there. */
export interface Pulls extends FieldValues {
  readonly pull: Float64Array;
}

/** How V meets the steady Fokker-Planck equation at some points. */
export interface Residuals extends Pulls {
  readonly value: Float64Array;
  /** The HJB residual r = D ∇·w − ∇V·w, where w = Fᵛ + a∇V is the velocity of the probability flux. */
  readonly residual: Float64Array;
}

export interface ResidualFunction {
  (points: Float64Array): Residuals;
  /** The part that needs no second derivatives, and so costs no more in many variables than in two. */
  readonly pulls: (points: Float64Array) => Pulls;
}

export const pullsOf =
  (field: Field, noise: number, evaluate: PotentialFunction): ResidualFunction["pulls"] =>
  (points) => {
    const values = field.at(points, noise);
    return { ...values, pull: metricGradient(evaluate(points).gradient, field.dimension, values.metric) };
  };

/** The residuals of networks of one architecture, from their exact second derivatives. */
export function networkResiduals(
  architecture: Architecture,
  field: Field,
  noise: number,
  precision: "f32" | "f64",
  threads: Threads = oneThread,
): { readonly of: (parameters: Float64Array) => ResidualFunction; close(): void } {
  const size = field.dimension;
  const evaluator = networkEvaluator(architecture, 2, threads, precision, field.hasMetric);
  const firstOrder = networkEvaluator(architecture, 1, oneThread, precision);
  const residualsWith =
    (parameters: Float64Array) =>
    (points: Float64Array): Residuals => {
      const values = field.at(points, noise);
      const { force, divergence, metric } = values;
      const directions = noiseDirections(size, metric);
      const {
        value,
        gradient: slopes,
        laplacian: residual,
      } = evaluator.evaluate(parameters, points, directions);
      const carried = whiten(metric ? along(force, -noise, metric.divergence) : force, size, metric);
      for (let row = 0, at = 0; row < value.length; row++) {
        residual[row] = noise * (residual[row] + divergence[row]);
        for (let axis = 0; axis < size; axis++, at++)
          residual[row] -= slopes[at] * (slopes[at] + carried[at]);
      }
      return { ...values, value, pull: noiseKicks(slopes, size, metric), residual };
    };
  return {
    of: (parameters) =>
      Object.assign(residualsWith(parameters), {
        pulls: pullsOf(field, noise, (points) => firstOrder.evaluate(parameters, points)),
      }),
    close: () => evaluator.close(),
  };
}

/** One Gaussian as a network's fixed quadratic, but for a constant. Differences would cost a gradient for each variable. */
function loneGaussian({ representation: { form, arrays }, noise }: Potential): Network | undefined {
  if (form !== "gaussian-mixture" || arrays.weights.length > 1) return undefined;
  const centre = [...arrays.means];
  const hessian = inverse(Matrix.from1DArray(centre.length, centre.length, arrays.covariances))
    .mul(noise)
    .to1DArray();
  const architecture = {
    centre,
    scale: centre.map(() => 1),
    squares: false,
    hidden: [1],
    outputScale: 1,
    hessian,
  };
  return { architecture, parameters: new Float64Array(parameterCount(architecture)) };
}

/** Those of a potential in any form. Unless it is a network or a Gaussian, it is differenced over a small share of each `spread`. */
export function residualsOf(potential: Potential, field: Field, spread: readonly number[]): ResidualFunction {
  const { representation, noise, offset } = potential;
  const network = isNetwork(representation) ? networkOf(representation) : loneGaussian(potential);
  if (network) {
    const { architecture, parameters } = network;
    const raw = networkResiduals(architecture, field, noise, isNetwork(representation) ? "f32" : "f64").of(
      parameters,
    );

    const shift = isNetwork(representation)
      ? -offset
      : compilePotential(potential)(Float64Array.from(architecture.centre)).value[0];
    const shifted = (points: Float64Array): Residuals => {
      const found = raw(points);
      return { ...found, value: found.value.map((height) => height + shift) };
    };
    return Object.assign(shifted, { pulls: raw.pulls });
  }
  const size = field.dimension;
  const evaluate = compilePotential(potential);
  const differenced = (points: Float64Array): Residuals => {
    const values = field.at(points, noise);
    const { value, gradient } = evaluate(points);
    const pull = metricGradient(gradient, size, values.metric);
    const residual = values.divergence.map((part) => noise * part);
    spread.forEach((width, axis) => {
      const step = 1e-6 * width;
      const moved = points.map((x, at) => (at % size === axis ? x + step : x));
      const metric = field.hasMetric ? field.at(moved, noise).metric : undefined;
      const ahead = metricGradient(evaluate(moved).gradient, size, metric);
      for (let row = 0, at = axis; row < value.length; row++, at += size)
        residual[row] +=
          (noise * (ahead[at] - pull[at])) / step - gradient[at] * (values.force[at] + pull[at]);
    });
    return { ...values, value, pull, residual };
  };
  return Object.assign(differenced, { pulls: pullsOf(field, noise, evaluate) });
}

/** −(Fᵛ + 2a∇V) + D ∇·a: the drift of the process run backwards in time, if V is its potential. It runs downhill. */
export function reversedDrift({ force, metric, pull }: Pulls, noise: number): Float64Array {
  const drift = new Float64Array(force.length);
  for (let at = 0; at < drift.length; at++)
    drift[at] = (metric ? noise * metric.divergence[at] : 0) - force[at] - 2 * pull[at];
  return drift;
}
