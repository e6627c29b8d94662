import {
  along,
  crossProducts,
  dot,
  multiply,
  norm,
  range,
  rowsOf,
  takeRows,
  transposed,
} from "@eprnet/kernels";
import type { RateSchedule } from "./adam.ts";
import { type Architecture, type Layer, layersOf, parameterCount } from "./architecture.ts";
import type { Backend } from "./rows.ts";
import type { Optimiser } from "./training.ts";

const [FIRST_DECAY, SECOND_DECAY] = [0.95, 0.99];
const EPSILON = 1e-12;
/** Steps between two updates of the axes, which change slowly after the first few. */
const TURNED_EVERY = 20;
/** The steps over which the rate rises from 0, while the axes are still rough. */
const WARM_UP = 50;

/** One side of a layer's gradient G: the mean of GGᵀ or GᵀG, and its eigenvectors, row by row. */
interface Side {
  readonly size: number;
  readonly products: Float64Array;
  readonly axes: Float64Array;
}

/** The two moments are those of the gradient along the axes of both sides. */
interface LayerState {
  readonly layer: Layer;
  readonly left: Side;
  readonly right: Side;
  readonly first: Float64Array;
  readonly second: Float64Array;
}

const intoAxes = ({ left, right }: LayerState, matrix: Float64Array): Float64Array =>
  multiply(multiply(left.axes, matrix, right.size), transposed(right.axes, right.size), right.size);

const outOfAxes = ({ left, right }: LayerState, matrix: Float64Array): Float64Array =>
  multiply(crossProducts(left.axes, matrix, left.size), right.axes, right.size);

function blend(mean: Float64Array, latest: Float64Array, decay: number): void {
  for (let at = 0; at < mean.length; at++) mean[at] += (1 - decay) * (latest[at] - mean[at]);
}

/** One round of subspace iteration, in place. Returns the overlap of each new axis with each old one. */
function turn({ size, products, axes }: Side): Float64Array {
  const [before, images] = [transposed(axes, size), multiply(axes, products, size)];
  const rows = rowsOf(axes, size);
  const eigenvalues = rowsOf(images, size).map((image, at) => dot(image, rows[at]));
  const order = range(size).sort((a, b) => eigenvalues[b] - eigenvalues[a]);
  // The shift keeps an axis that no gradient has touched.
  axes.set(takeRows(along(images, 1e-9 * eigenvalues[order[0]] || 1, axes), size, order));
  for (let start = 0; start < axes.length; start += size) {
    for (let earlier = 0; earlier < start; earlier += size) {
      let overlap = 0;
      for (let k = 0; k < size; k++) overlap += axes[start + k] * axes[earlier + k];
      for (let k = 0; k < size; k++) axes[start + k] -= overlap * axes[earlier + k];
    }
    const length = norm(rows[start / size]);
    for (let k = 0; k < size; k++) axes[start + k] /= length;
  }
  return multiply(axes, before, size);
}

/** The second moments are carried over as those of independent parts. */
function turnAxes({ left, right, first, second }: LayerState): void {
  const overlaps = [turn(left), turn(right)];
  const carry = (moment: Float64Array, [rows, columns]: readonly Float64Array[]): void =>
    moment.set(multiply(multiply(rows, moment, right.size), transposed(columns, right.size), right.size));
  carry(first, overlaps);
  carry(
    second,
    overlaps.map((matrix) => matrix.map((overlap) => overlap ** 2)),
  );
}

/**
 * SOAP (Vyas et al. 2024): Adam along the principal axes of each layer's gradient. That undoes the correlations among a
 * layer's inputs and among its outputs, so it needs several times fewer steps, each for width³ more work.
 */
export function soap(backend: Backend, architecture: Architecture, schedule: RateSchedule): Optimiser {
  const layers = layersOf(architecture);
  const sides = layers.reduce((total, { inputs, outputs }) => total + (inputs + 1) ** 2 + outputs ** 2, 0);
  // The number of steps taken, the last gradient, then each layer's state.
  const memory = new Float64Array(1 + 3 * parameterCount(architecture) + 2 * sides);
  let used = 1;
  const reserve = (length: number): Float64Array => memory.subarray(used, (used += length));
  const gradient = reserve(parameterCount(architecture));
  function sideOf(size: number): Side {
    const [products, axes] = [reserve(size * size), reserve(size * size)];
    for (let axis = 0; axis < size; axis++) axes[axis * (size + 1)] = 1;
    return { size, products, axes };
  }
  const states = layers.map((layer): LayerState => {
    const [left, right] = [sideOf(layer.outputs), sideOf(layer.inputs + 1)];
    return {
      layer,
      left,
      right,
      first: reserve(left.size * right.size),
      second: reserve(left.size * right.size),
    };
  });

  const gradientOf = ({ layer, first }: LayerState): Float64Array =>
    gradient.subarray(layer.offset, layer.offset + first.length);

  /** The axes learn from the last gradient while the next one is computed. */
  function learnAxes(): void {
    const [steps] = memory;
    for (const state of steps > 0 ? states : []) {
      const [{ left, right }, own] = [state, gradientOf(state)];
      blend(left.products, multiply(own, transposed(own, right.size), left.size), SECOND_DECAY);
      blend(right.products, crossProducts(own, own, left.size), SECOND_DECAY);
      if (steps < TURNED_EVERY || steps % TURNED_EVERY === 0) turnAxes(state);
    }
  }

  return {
    step(parameters, terms, fraction) {
      const losses = backend.lossAndGradient(parameters, terms, gradient, learnAxes);
      const steps = ++memory[0];
      const rate = (Math.min(1, steps / WARM_UP) * schedule(fraction)) / (1 - FIRST_DECAY ** steps);
      const correction = 1 / (1 - SECOND_DECAY ** steps);
      for (const state of states) {
        const { layer, first, second } = state;
        const turned = intoAxes(state, gradientOf(state));
        for (let at = 0; at < turned.length; at++) {
          first[at] += (1 - FIRST_DECAY) * (turned[at] - first[at]);
          second[at] += (1 - SECOND_DECAY) * (turned[at] ** 2 - second[at]);
          turned[at] = first[at] / (Math.sqrt(second[at] * correction) + EPSILON);
        }
        const change = outOfAxes(state, turned);
        for (let at = 0; at < change.length; at++) parameters[layer.offset + at] -= rate * change[at];
      }
      return losses;
    },
    memory,
    close: () => backend.close(),
  };
}
