import { addInto, oneThread, type Precision, type Threads } from "@eprnet/kernels";
import type { Architecture } from "./architecture.ts";
import { sizeOf } from "./architecture.ts";
import { liftOf } from "./features.ts";
import { withInputGradient } from "./input-gradient.ts";
import { withoutShort } from "./lifted-rows.ts";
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
  const size = sizeOf(architecture);
  const lift = architecture.features && liftOf(architecture.features);
  const isCarried = order > 1 || directed;
  const each = lift && isCarried ? size + Number(order > 1) : directed ? size : undefined;
  const plain = plainEvaluator(architecture, order, threads, precision, each);
  const layers: NetworkEvaluator["evaluate"] = (parameters, points, along, meanwhile) => {
    if (!lift) return plain.evaluate(parameters, points, along, meanwhile);
    if (isCarried) {
      const lifted = lift.along(points, along, size, order > 1);
      const found = plain.evaluate(parameters, lifted.points, lifted.directions, meanwhile);
      return order > 1 ? { ...found, ...withoutShort(found.gradient, found.laplacian, size) } : found;
    }
    const { lifted, gains } = lift.at(points);
    const found = plain.evaluate(parameters, lifted, undefined, meanwhile);
    return order > 0 ? { ...found, gradient: lift.pulledBack(points, gains, found.gradient) } : found;
  };
  return {
    evaluate(parameters, points, along, meanwhile) {
      const found = layers(parameters, points, along, meanwhile);
      if (!architecture.hessian || points.length === 0) return found;
      const fixed = quadraticAlong(architecture, points, along, order > 1);
      addInto(found.value, 0, fixed.value);
      if (order > 0) addInto(found.gradient, 0, fixed.slopes);
      if (order > 1) addInto(found.laplacian, 0, fixed.curvature);
      return found;
    },
    close: () => plain.close(),
  };
}

/** The layers alone, with every input as a coordinate. Each point brings `each` directions, or none. */
function plainEvaluator(
  architecture: Architecture,
  order: 0 | 1 | 2,
  threads: Threads,
  precision: Precision,
  each?: number,
): NetworkEvaluator {
  const dimension = architecture.centre.length;
  const goesBack = order === 1 && each === undefined;
  const [directions, width] = [each ?? (order > 1 ? "axes" : 0), each ?? dimension] as const;
  const layouts = [{ form: "scalar", directions, curvature: order > 1, capacity: CHUNK }] as const;
  const builder = new RowKernelBuilder({ architecture, layouts, precision, threads });
  const rows = new RowKernel(goesBack ? withInputGradient(builder) : builder.withForward());
  const [term] = rows.terms;
  const { outputs } = term.tile.field;
  const { scale } = architecture;
  return {
    evaluate(parameters, points, along, meanwhile) {
      const count = points.length / dimension;
      if (count === 0) meanwhile?.();
      const value = new Float64Array(count);
      const gradient = new Float64Array(order > 0 ? count * width : 0);
      const laplacian = new Float64Array(order > 1 ? count : 0);
      for (let first = 0; first < count; first += CHUNK) {
        const part = (values: Float64Array, length: number): Float64Array =>
          values.subarray(first * length, (first + CHUNK) * length);
        const chunk = {
          points: part(points, dimension),
          directions: along && part(along, dimension * width),
        };
        const [values, slopes, curvatures] = [part(value, 1), part(gradient, width), part(laplacian, 1)];
        rows.load([{ rows: chunk, strength: 1 }]);
        rows.run(goesBack ? "slopes" : "forward", parameters, first === 0 ? meanwhile : undefined);
        term.read(outputs, 1, values);
        if (goesBack) term.read(0, dimension, slopes, scale);
        else if (order > 0) term.read(outputs + 1, width, slopes);
        if (order > 1) term.read(outputs + 1 + width, 1, curvatures);
      }
      return { value, gradient, laplacian };
    },
    close: () => rows.team.close(),
  };
}
