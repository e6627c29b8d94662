import { addInto, oneThread, type Precision, type Threads } from "@eprnet/kernels";
import type { Architecture } from "./architecture.ts";
import { withInputGradient } from "./input-gradient.ts";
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
  /** With `directions`, the gradient and the Laplacian are the slopes and the curvature along them, as in rows.ts. `meanwhile` is called once, while other threads begin. */
  evaluate(
    parameters: Float64Array,
    points: Float64Array,
    directions?: Float64Array,
    meanwhile?: () => void,
  ): NetworkValues;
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
  const goesBack = order === 1 && !directed;
  const directions = directed ? dimension : order > 1 ? "axes" : 0;
  const layouts = [{ form: "scalar", directions, curvature: order > 1, capacity: CHUNK }] as const;
  const builder = new RowKernelBuilder({ architecture, layouts, precision, threads });
  const rows = new RowKernel(goesBack ? withInputGradient(builder) : builder.withForward());
  const [term] = rows.terms;
  const { outputs } = term.tile.field;
  const { hessian, scale } = architecture;
  return {
    evaluate(parameters, points, along, meanwhile) {
      const count = points.length / dimension;
      if (count === 0) meanwhile?.();
      const value = new Float64Array(count);
      const gradient = new Float64Array(order > 0 ? points.length : 0);
      const laplacian = new Float64Array(order > 1 ? count : 0);
      for (let first = 0; first < count; first += CHUNK) {
        const part = (values: Float64Array, width: number): Float64Array =>
          values.subarray(first * width, (first + CHUNK) * width);
        const chunk = { points: part(points, dimension), directions: along && part(along, dimension ** 2) };
        const [values, slopes, curvatures] = [part(value, 1), part(gradient, dimension), part(laplacian, 1)];
        rows.load([{ rows: chunk, strength: 1 }]);
        rows.run(goesBack ? "slopes" : "forward", parameters, first === 0 ? meanwhile : undefined);
        term.read(outputs, 1, values);
        if (goesBack) term.read(0, dimension, slopes, scale);
        else if (order > 0) term.read(outputs + 1, dimension, slopes);
        if (order > 1) term.read(outputs + 1 + dimension, 1, curvatures);
        if (!hessian) continue;
        const fixed = quadraticAlong(architecture, chunk.points, chunk.directions, order > 1);
        addInto(values, 0, fixed.value);
        if (order > 0) addInto(slopes, 0, fixed.slopes);
        if (order > 1) addInto(curvatures, 0, fixed.curvature);
      }
      return { value, gradient, laplacian };
    },
    close: () => rows.team.close(),
  };
}
