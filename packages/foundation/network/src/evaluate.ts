import { oneThread, type Precision, type Threads } from "@eprnet/kernels";
import type { Architecture } from "./architecture.ts";
import { quadraticAlong } from "./quadratic.ts";
import { RowKernel, RowKernelBuilder } from "./row-kernel.ts";

export interface NetworkValues {
  readonly value: Float64Array;
  /** One row for each point; empty at order 0. */
  readonly gradient: Float64Array;
  /** Empty below order 2. */
  readonly laplacian: Float64Array;
}

export interface NetworkEvaluator {
  /** With `directions`, the gradient and the Laplacian are the slopes and the curvature along them, as in rows.ts. */
  evaluate(parameters: Float64Array, points: Float64Array, directions?: Float64Array): NetworkValues;
  /** Needed only when it was given more than one thread. */
  close(): void;
}

const CHUNK = 2048;

/** Evaluates networks of one architecture, with derivatives up to `order`. If `directed`, each point brings a direction for each variable. */
export function networkEvaluator(
  architecture: Architecture,
  order: 0 | 1 | 2,
  threads: Threads = oneThread,
  precision: Precision = "f64",
  directed = false,
): NetworkEvaluator {
  const dimension = architecture.centre.length;
  const layouts = [
    {
      form: "scalar",
      directions: directed ? dimension : order > 0 ? "axes" : 0,
      curvature: order > 1,
      capacity: CHUNK,
    },
  ] as const;
  const rows = new RowKernel(
    new RowKernelBuilder({ architecture, layouts, precision, threads }).withForward(),
  );
  const [term] = rows.terms;
  const { outputs } = term.tile.field;
  return {
    evaluate(parameters, points, directions) {
      const count = points.length / dimension;
      const value = new Float64Array(count);
      const gradient = new Float64Array(order > 0 ? points.length : 0);
      const laplacian = new Float64Array(order > 1 ? count : 0);
      for (let first = 0; first < count; first += CHUNK) {
        const part = (values: Float64Array, width: number): Float64Array =>
          values.subarray(first * width, (first + CHUNK) * width);
        const chunk = {
          points: part(points, dimension),
          directions: directions && part(directions, dimension ** 2),
        };
        rows.load([{ rows: chunk, strength: 1 }]);
        rows.run("forward", parameters);
        value.set(term.read(outputs, 1), first);
        if (order > 0) gradient.set(term.read(outputs + 1, dimension), first * dimension);
        if (order > 1) laplacian.set(term.read(outputs + 1 + dimension, 1), first);
      }
      const { hessian } = architecture;
      if (!hessian) return { value, gradient, laplacian };
      const fixed = quadraticAlong(architecture, hessian, points, directions);
      return {
        value: value.map((part, at) => part + fixed.value[at]),
        gradient: gradient.map((part, at) => part + fixed.slopes[at]),
        laplacian: laplacian.map((part, at) => part + fixed.curvature[at]),
      };
    },
    close: () => rows.team.close(),
  };
}
