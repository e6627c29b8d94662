import type { Random } from "@eprnet/kernels";
import type { Features } from "./features.ts";

/** V(x) = outputScale · MLP((x − centre) / scale), with tanh in the hidden layers. */
export interface Architecture {
  readonly centre: readonly number[];
  readonly scale: readonly number[];
  /** Whether the squares of the standardised coordinates are inputs too. */
  readonly squares: boolean;
  /** Each angle's full turn, and 0 for the other coordinates. An angle and its square give way to its sine and cosine, so this needs `squares`. */
  readonly turns?: readonly number[];
  readonly hidden: readonly number[];
  readonly outputScale: number;
  /** H, row by row, of a fixed part ½ (x − centre)ᵀH(x − centre) that is added to V. */
  readonly hessian?: readonly number[];
  /** The gradient of that part at the centre; 0 when absent. */
  readonly slope?: readonly number[];
  /** Further inputs that are formulas of x. `centre`, `scale` and `turns` then have them as their last coordinates. */
  readonly features?: Features;
}

export interface Network {
  readonly architecture: Architecture;
  /** Layer by layer, and within a layer unit by unit: its weights, then its bias. */
  readonly parameters: Float64Array;
}

export interface Layer {
  readonly inputs: number;
  readonly outputs: number;
  /** The position of its first parameter. */
  readonly offset: number;
}

export function layersOf({ centre, squares, hidden }: Architecture): Layer[] {
  const widths = [centre.length * (squares ? 2 : 1), ...hidden, 1];
  let offset = 0;
  return widths.slice(1).map((outputs, index) => {
    const layer = { inputs: widths[index], outputs, offset };
    offset += outputs * (layer.inputs + 1);
    return layer;
  });
}

export function parameterCount(architecture: Architecture): number {
  return layersOf(architecture).reduce((count, { inputs, outputs }) => count + outputs * (inputs + 1), 0);
}

/** Weights and biases uniform within ±gain/√inputs. A gain of 1 is PyTorch's default, which the paper uses. */
export function initialNetwork(architecture: Architecture, random: Random, gain = 1): Network {
  const parameters = new Float64Array(parameterCount(architecture));
  for (const { inputs, outputs, offset } of layersOf(architecture)) {
    for (let at = offset; at < offset + outputs * (inputs + 1); at++) {
      parameters[at] = ((2 * random.uniform() - 1) * gain) / Math.sqrt(inputs);
    }
  }
  return { architecture, parameters };
}

/** The same function on wider layers. New units get random weights in and none out, so they change nothing yet. */
export function widen(network: Network, hidden: readonly number[], random: Random): Network {
  const wider = initialNetwork({ ...network.architecture, hidden }, random, 1.5);
  const after = layersOf(wider.architecture);
  layersOf(network.architecture).forEach(({ inputs, outputs, offset }, layer) => {
    for (let unit = 0; unit < outputs; unit++) {
      const old = network.parameters.subarray(offset + unit * (inputs + 1)).subarray(0, inputs + 1);
      const row = wider.parameters
        .subarray(after[layer].offset + unit * (after[layer].inputs + 1))
        .subarray(0, after[layer].inputs + 1);
      row.fill(0).set(old.subarray(0, inputs));
      row[row.length - 1] = old[inputs];
    }
  });
  return wider;
}

/** The number of coordinates of a network's points. */
export const sizeOf = ({ centre, features }: Architecture): number =>
  centre.length - (features?.mixing.length ?? 0);
