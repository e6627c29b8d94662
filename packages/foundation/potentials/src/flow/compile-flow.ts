import { type Flow, logScale } from "./architecture.ts";
import { tileBlocks } from "./block.ts";
import { pulledBack, restored, standardised } from "./standardise.ts";
import { TILE } from "./tile-layers.ts";

export interface FlowValues {
  /** z, one row for each point. */
  readonly latent: Float64Array;
  /** ln |det ∂z/∂x| */
  readonly logDeterminant: Float64Array;
  /** ln q */
  readonly logDensity: Float64Array;
  /** ∇ ln q, one row for each point. */
  readonly gradient: Float64Array;
}

export interface CompiledFlow {
  forward(points: Float64Array): FlowValues;
  /** The points that map to some rows of z. */
  invert(latent: Float64Array): Float64Array;
}

/** Evaluates a flow in double precision, without TensorFlow.js. */
export function compileFlow(flow: Flow): CompiledFlow {
  const { architecture } = flow;
  const size = architecture.centre.length;
  const blocks = tileBlocks(flow);
  const reversed = blocks.toReversed();
  const [tile, logs] = [new Float64Array(size * TILE), new Float64Array(TILE)];
  const standardising = logScale(architecture);

  /** Visits each coordinate of the tile that starts at row `first`, with its place in the rows and in the tile. */
  function each(first: number, count: number, visit: (inRows: number, inTile: number) => void): void {
    for (let row = first; row < Math.min(count, first + TILE); row++) {
      for (let axis = 0; axis < size; axis++) visit(row * size + axis, axis * TILE + row - first);
    }
  }

  return {
    forward(points) {
      const count = points.length / size;
      const [latent, gradient] = [new Float64Array(points.length), new Float64Array(points.length)];
      const standard = standardised(architecture, points);
      const logDeterminant = new Float64Array(count);
      for (let first = 0; first < count; first += TILE) {
        each(first, count, (from, to) => (tile[to] = standard[from]));
        logs.fill(standardising);
        for (const block of blocks) block.forward(tile, logs);
        logDeterminant.set(logs.subarray(0, count - first), first);
        each(first, count, (to, from) => {
          latent[to] = tile[from];
          tile[from] = -latent[to];
        });
        for (const block of reversed) block.backward(tile);
        each(first, count, (to, from) => (gradient[to] = tile[from]));
      }
      const logDensity = logDeterminant.map((total, row) => {
        for (let at = row * size; at < (row + 1) * size; at++) total -= 0.5 * latent[at] ** 2;
        return total - 0.5 * size * Math.log(2 * Math.PI);
      });
      return { latent, logDeterminant, logDensity, gradient: pulledBack(architecture, gradient) };
    },
    invert(latent) {
      const [count, points] = [latent.length / size, new Float64Array(latent.length)];
      for (let first = 0; first < count; first += TILE) {
        each(first, count, (from, to) => (tile[to] = latent[from]));
        for (const block of reversed) block.invert(tile);
        each(first, count, (to, from) => (points[to] = tile[from]));
      }
      return restored(architecture, points);
    },
  };
}
