import { takeRows } from "@eprnet/kernels";
import { type Backend, loadTensorFlow, matrixProduct, type TensorFlow } from "@eprnet/network";
import { blocksOf, type FlowArchitecture, standardised } from "@eprnet/potentials/forms/flow";
import type { Scalar, Tensor } from "@tensorflow/tfjs-core";
import { autoregressiveMask } from "./initial.ts";
import { applySplines } from "./spline-operation.ts";

// One batch with a point in a very thin bin would otherwise swamp Adam's averages for many steps.
const LONGEST_GRADIENT = 5;

/** The mean of −ln q in standardised coordinates. `tensors` holds each layer's weights and then its biases. */
function meanLoss(
  tf: TensorFlow,
  architecture: FlowArchitecture,
  tensors: readonly Tensor[],
  points: Float64Array,
): Scalar {
  const { centre, blocks, hidden } = architecture;
  const [size, count] = [centre.length, points.length / centre.length];
  const pattern = (keep: (row: number, column: number) => boolean): Tensor =>
    tf.tensor(
      new Float32Array(size * size).map((_, at) => Number(keep(Math.floor(at / size), at % size))),
      [size, size],
    );
  const [below, diagonal, above] = [-1, 0, 1].map((side) => pattern((i, j) => Math.sign(j - i) === side));
  const standard = standardised(architecture, points);
  const columns = new Float32Array(points.length).map(
    (_, at) => standard[(at % count) * size + Math.floor(at / count)],
  );

  let coordinates: Tensor = tf.tensor(columns, [size, count]);
  const logDeterminants: Tensor[] = [];
  for (let block = 0, next = 0; block < blocks; block++) {
    let units = coordinates;
    for (let depth = 0; depth <= hidden.length; depth++)
      units = tf.add(
        matrixProduct(tf, tensors[next++], depth === 0 ? units : tf.relu(units)),
        tensors[next++],
      );
    const [bent, logSlopes] = tf.split(applySplines(tf, architecture, coordinates, units), [size, 1]);

    const packed = tensors[next++];
    const logDiagonal = tf.mul(packed, diagonal);
    const lower = tf.add(tf.mul(packed, below), diagonal);
    const upper = tf.add(tf.mul(packed, above), tf.mul(tf.exp(logDiagonal), diagonal));
    coordinates = tf.add(matrixProduct(tf, tf.reverse(tf.matMul(lower, upper), 0), bent), tensors[next++]);
    logDeterminants.push(tf.mean(logSlopes), tf.sum(logDiagonal));
  }
  const normal = tf.add(
    tf.mul(tf.sum(tf.square(coordinates)), 0.5 / count),
    0.5 * size * Math.log(2 * Math.PI),
  );
  return tf.sub(normal, tf.addN(logDeterminants));
}

/** The loss −ln q at the points of one term, with its gradient from TensorFlow.js, masked and clipped. */
export async function likelihoodBackend(architecture: FlowArchitecture): Promise<Backend> {
  const tf = await loadTensorFlow();
  const mask = autoregressiveMask(architecture);
  const pieces = blocksOf(architecture)
    .flatMap(({ conditioner, linear }) => [...conditioner, linear])
    .flatMap(({ inputs, outputs, weights, biases }) => [
      { start: weights, end: biases, shape: [outputs, inputs] },
      { start: biases, end: biases + outputs, shape: [outputs, 1] },
    ]);
  return {
    lossAndGradient: (parameters, [{ rows, chosen }], gradient) =>
      tf.tidy(() => {
        const points = chosen ? takeRows(rows.points, architecture.centre.length, chosen) : rows.points;
        const single = new Float32Array(parameters);
        const { value, grads } = tf.valueAndGrads((...tensors) =>
          meanLoss(tf, architecture, tensors, points),
        )(pieces.map(({ start, end, shape }) => tf.tensor(single.subarray(start, end), shape)));
        grads.forEach((piece, index) => gradient.set(piece.dataSync(), pieces[index].start));
        let squares = 0;
        for (let at = 0; at < gradient.length; at++) squares += mask[at] * gradient[at] * gradient[at];
        const factor = Math.min(1, LONGEST_GRADIENT / Math.sqrt(squares));
        for (let at = 0; at < gradient.length; at++) gradient[at] *= mask[at] * factor;
        return [value.dataSync()[0]];
      }),
    close: () => {},
  };
}
