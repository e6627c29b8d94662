import { range, takeRows } from "@eprnet/kernels";
import type { Scalar, Tensor, Tensor2D } from "@tensorflow/tfjs-core";
import { type Architecture, layersOf } from "./architecture.ts";
import { withoutQuadratic } from "./quadratic.ts";
import { type Backend, directionCount, type RowShape, type Term, termSize } from "./rows.ts";
import { loadTensorFlow, matrixProduct, type TensorFlow } from "./tensorflow.ts";

/** A layer's units at a batch of points: their values, slopes along each direction, and curvature. */
interface Channels {
  readonly value: Tensor;
  readonly slopes: readonly Tensor[];
  readonly curvature?: Tensor;
}

/**
 * Derivatives by the coordinates go forward by the chain rule, which costs less than nesting `tf.grad`;
 * the library's automatic differentiation gives those by the parameters.
 */
function forward(
  tf: TensorFlow,
  architecture: Architecture,
  weights: readonly Tensor[],
  inputs: Channels,
): Channels {
  const sumOfSquares = (tensors: readonly Tensor[]): Tensor =>
    tf.addN(tensors.map((tensor) => tf.square(tensor)));
  let units = inputs;
  if (architecture.squares) {
    const { value, slopes, curvature } = inputs;
    units = {
      value: tf.concat([value, tf.square(value)], 1),
      slopes: slopes.map((slope) => tf.concat([slope, tf.mul(tf.mul(value, 2), slope)], 1)),
      curvature: curvature && tf.concat([curvature, tf.mul(sumOfSquares(slopes), 2)], 1),
    };
  }
  for (let layer = 0; ; layer++) {
    const weigh = (tensor: Tensor): Tensor => matrixProduct(tf, tensor, weights[2 * layer]);
    const sums = {
      value: tf.add(weigh(units.value), weights[2 * layer + 1]),
      slopes: units.slopes.map(weigh),
      curvature: units.curvature && weigh(units.curvature),
    };
    if (layer === architecture.hidden.length) return sums;
    const value = tf.tanh(sums.value);
    const steepness = tf.sub(1, tf.square(value));
    units = {
      value,
      slopes: sums.slopes.map((slope) => tf.mul(steepness, slope)),
      curvature:
        sums.curvature &&
        tf.mul(steepness, tf.sub(sums.curvature, tf.mul(tf.mul(value, 2), sumOfSquares(sums.slopes)))),
    };
  }
}

function meanSquare(
  tf: TensorFlow,
  architecture: Architecture,
  weights: readonly Tensor[],
  shape: RowShape,
  term: Term,
): Scalar {
  const { rows } = term;
  const { centre, scale, outputScale } = architecture;
  const dimension = centre.length;
  const size = termSize(term, dimension);
  if (size === 0) return tf.scalar(0);
  const count = directionCount(shape, dimension);
  const chosen = term.chosen ?? range(size);
  /** Some columns of the chosen rows, each entry mapped in double precision first. */
  const block = (
    source: Float64Array,
    width: number,
    first: number,
    columns: number,
    map?: (value: number, column: number) => number,
  ): Tensor2D => {
    const taken = takeRows(source, width, chosen);
    const values = new Float32Array(size * columns).map((_, at) => {
      const value = taken[Math.floor(at / columns) * width + first + (at % columns)];
      return map ? map(value, at % columns) : value;
    });
    return tf.tensor2d(values, [size, columns]);
  };

  const direction = (k: number): Tensor =>
    rows.directions
      ? block(
          rows.directions,
          count * dimension,
          k * dimension,
          dimension,
          (value, axis) => value / scale[axis],
        )
      : tf.tile(tf.tensor2d([scale.map((unit, axis) => (axis === k ? 1 / unit : 0))]), [size, 1]);
  const output = forward(tf, architecture, weights, {
    value: block(rows.points, dimension, 0, dimension, (value, axis) => (value - centre[axis]) / scale[axis]),
    slopes: Array.from({ length: count }, (_, k) => direction(k)),
    curvature: shape.curvature ? tf.zeros([size, dimension]) : undefined,
  });
  const slopes = output.slopes.map((slope) => tf.mul(slope, outputScale));
  const column = (source: Float64Array | undefined, width: number, at: number): Tensor =>
    source ? block(source, width, at, 1) : tf.zeros([size, 1]);

  const scalarResidual = (): Tensor =>
    tf.addN([
      column(rows.constant, 1, 0),
      tf.mul(tf.mul(output.value, outputScale), column(rows.valueFactor, 1, 0)),
      ...slopes.map((slope, k) =>
        tf.mul(slope, tf.add(column(rows.linear, count, k), tf.mul(slope, rows.squareFactor ?? 0))),
      ),
      ...(output.curvature ? [tf.mul(output.curvature, outputScale * (rows.curvatureFactor ?? 0))] : []),
    ]);
  const residuals =
    shape.form === "scalar"
      ? [scalarResidual()]
      : slopes.map((slope, k) => tf.add(column(rows.linear, count, k), slope));
  const weighted = residuals.map((residual) =>
    rows.weight ? tf.mul(residual, column(rows.weight, 1, 0)) : residual,
  );
  return tf.mean(tf.addN(weighted.map((residual) => tf.square(residual))));
}

/** The second back end, and an independent check on the first. */
export async function tensorFlowBackend(
  architecture: Architecture,
  shapes: readonly RowShape[],
): Promise<Backend> {
  const tf = await loadTensorFlow();
  // For each weight matrix (inputs by units) and each bias row, where its entries lie among the parameters.
  const blocks = layersOf(architecture).flatMap(({ inputs, outputs, offset }) =>
    [
      [0, inputs],
      [inputs, 1],
    ].map(([first, height]) => ({
      shape: [height, outputs],
      positions: range(height * outputs).map(
        (at) => offset + (at % outputs) * (inputs + 1) + first + Math.floor(at / outputs),
      ),
    })),
  );
  return {
    lossAndGradient: (parameters, terms, gradient, meanwhile) =>
      tf.tidy(() => {
        meanwhile?.();
        const losses: number[] = [];
        const total = (...weights: Tensor[]): Scalar =>
          tf.addN(
            terms.map((term, index) => {
              const loss = meanSquare(
                tf,
                architecture,
                weights,
                shapes[index],
                withoutQuadratic(architecture, shapes[index], term),
              );
              losses.push(loss.dataSync()[0]);
              return tf.mul<Scalar>(loss, term.strength);
            }),
          );
        // Slopes do not depend on the last bias, and the library refuses an input that the result never uses.
        const usingAll = (...weights: Tensor[]): Scalar =>
          tf.add(total(...weights), tf.mul(tf.sum(weights[weights.length - 1]), 0));
        const tensors = blocks.map(({ shape, positions }) =>
          tf.tensor(
            Float32Array.from(positions, (at) => parameters[at]),
            shape,
          ),
        );
        tf.grads(usingAll)(tensors).forEach((tensor, index) => {
          tensor.dataSync().forEach((value, at) => (gradient[blocks[index].positions[at]] = value));
        });
        return losses;
      }),
    close: () => {},
  };
}
