/**
 * A neural spline flow (Durkan et al. 2019). It maps S (x − centre) / scale to a standard normal variable
 * through blocks, each an autoregressive spline of every coordinate and then an LU linear layer.
 */
export interface FlowArchitecture {
  readonly centre: readonly number[];
  readonly scale: readonly number[];
  /** S, row by row: lower triangular with a unit diagonal, it frees each coordinate of the earlier ones. The identity when absent. */
  readonly shear?: readonly number[];
  readonly blocks: number;
  /** The ReLU layers of each block's conditioner, the network that shapes its splines. */
  readonly hidden: readonly number[];
  readonly bins: number;
  /** The splines act on [−bound, bound] and are the identity outside. */
  readonly bound: number;
}

export interface Flow {
  readonly architecture: FlowArchitecture;
  /** Laid out as `blocksOf` says. The weights that would break the autoregressive order are 0. */
  readonly parameters: Float64Array;
}

/** A matrix, row by row, and one bias for each row; `weights` and `biases` are positions among the parameters. */
export interface FlowLayer {
  readonly inputs: number;
  readonly outputs: number;
  readonly weights: number;
  readonly biases: number;
}

export interface FlowBlock {
  readonly conditioner: readonly FlowLayer[];
  /**
   * y ↦ P L U y + b. The matrix holds L below its diagonal, ln U on it and U above it; L has a unit diagonal,
   * and P reverses the coordinates, so that each block conditions in the other order.
   */
  readonly linear: FlowLayer;
}

/** The numbers that shape one spline: widths, heights, and the slopes at its inner knots. */
export const shapeSize = (bins: number): number => 3 * bins - 1;

export function blocksOf({ centre, blocks, hidden, bins }: FlowArchitecture): FlowBlock[] {
  const size = centre.length;
  const widths = [size, ...hidden, size * shapeSize(bins)];
  let end = 0;
  function next(inputs: number, outputs: number): FlowLayer {
    const layer = { inputs, outputs, weights: end, biases: end + inputs * outputs };
    end = layer.biases + outputs;
    return layer;
  }
  return Array.from({ length: blocks }, () => ({
    conditioner: widths.slice(1).map((outputs, index) => next(widths[index], outputs)),
    linear: next(size, size),
  }));
}

/** ln q = ln N(z) + ln |det ∂z/∂x|; this is the part that standardising the coordinates contributes. */
export const logScale = ({ scale }: FlowArchitecture): number =>
  scale.reduce((sum, spread) => sum - Math.log(spread), 0);
