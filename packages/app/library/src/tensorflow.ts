import { type Architecture, layersOf } from "@eprnet/network";
import { networkOf, type Potential } from "@eprnet/potentials";
import { badInput, jsonBytes } from "@eprnet/stage";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** A Keras functional model, built layer by layer. Each method returns the name of the layer that it adds. */
class LayersModel {
  readonly layers: object[] = [];
  readonly weights: Array<{ name: string; shape: number[]; values: number[] }> = [];

  add(type: string, name: string, inputs: readonly string[], config: object = {}): string {
    const inbound = inputs.length > 0 ? [inputs.map((input) => [input, 0, 0, {}])] : [];
    this.layers.push({ class_name: type, name, config: { name, ...config }, inbound_nodes: inbound });
    return name;
  }

  /** `kernel` has a row for each input and a column for each unit. */
  dense(
    name: string,
    input: string,
    kernel: number[][],
    bias: number[],
    activation: "tanh" | "linear",
  ): string {
    this.weights.push(
      { name: `${name}/kernel`, shape: [kernel.length, bias.length], values: kernel.flat() },
      { name: `${name}/bias`, shape: [bias.length], values: bias },
    );
    return this.add("Dense", name, [input], { units: bias.length, activation, use_bias: true });
  }
}

const diagonalOf = (entries: readonly number[]): number[][] =>
  entries.map((entry, row) => entries.map((_, column) => (row === column ? entry : 0)));

/** ½ zᵀHz + gᵀz with z = x − centre, as half the sum of z ⊙ (Hz + 2g). */
function addQuadratic(
  model: LayersModel,
  input: string,
  { centre, slope: tilt }: Architecture,
  hessian: readonly number[],
): string {
  const identity = diagonalOf(centre.map(() => 1));
  const centred = model.dense(
    "centred",
    input,
    identity,
    centre.map((middle) => -middle),
    "linear",
  );
  const rows = centre.map((_, row) => hessian.slice(row * centre.length, (row + 1) * centre.length));
  const slope = model.dense(
    "slope",
    centred,
    rows,
    centre.map((_, axis) => 2 * (tilt?.[axis] ?? 0)),
    "linear",
  );
  return model.dense(
    "quadratic",
    model.add("Multiply", "terms", [centred, slope]),
    centre.map(() => [0.5]),
    [0],
    "linear",
  );
}

function layersModelOf({ representation, offset }: Potential): LayersModel {
  const { architecture, parameters } = networkOf(representation);
  const { centre, scale, squares, outputScale, hessian } = architecture;
  const model = new LayersModel();
  const input = model.add("InputLayer", "x", [], {
    batch_input_shape: [null, centre.length],
    dtype: "float32",
  });
  const diagonal = diagonalOf(scale.map((width) => 1 / width));
  const shift = centre.map((middle, axis) => -middle / scale[axis]);
  let last = model.dense("standardised", input, diagonal, shift, "linear");
  if (squares) {
    // TensorFlow.js frees a tensor too early when one layer takes it twice, so the factors are two layers.
    const factors = [last, model.dense("standardised_again", input, diagonal, shift, "linear")];
    last = model.add("Concatenate", "features", [last, model.add("Multiply", "squares", factors)], {
      axis: -1,
    });
  }
  for (const [index, { inputs, outputs, offset: start }] of layersOf(architecture).entries()) {
    const isHidden = index < architecture.hidden.length;
    const row = (from: number): number[] =>
      Array.from(
        { length: outputs },
        (_, unit) => (isHidden ? 1 : outputScale) * parameters[start + unit * (inputs + 1) + from],
      );
    const kernel = Array.from({ length: inputs }, (_, from) => row(from));
    last = isHidden
      ? model.dense(`hidden_${index + 1}`, last, kernel, row(inputs), "tanh")
      : model.dense(hessian ? "learned" : "U", last, kernel, [row(inputs)[0] - offset], "linear");
  }
  if (hessian) model.add("Add", "U", [last, addQuadratic(model, input, architecture, hessian)]);
  return model;
}

/** Writes model.json and weights.bin for `tf.loadLayersModel`. The model maps rows of coordinates to U in float32. */
export function exportToTensorFlow(potential: Potential, directory: string): void {
  const { representation, variables, noise } = potential;
  if (representation.form === "drift-network")
    throw badInput(
      "This network takes the model's drift as an input, for which TensorFlow.js has no layer. Use evaluatePotential, or train it with driftFeatures: false.",
    );
  if (representation.form !== "network")
    throw badInput(
      `Only a network can be exported to TensorFlow.js, and this potential has the form "${representation.form}".`,
    );
  if (potential.logarithmic ?? potential.periodic)
    throw badInput(
      "TensorFlow.js has no layer for a logarithm or a sine, so a potential in logarithms or angles cannot be exported. Use evaluatePotential, or --log none.",
    );
  const { layers, weights } = layersModelOf(potential);
  const config = { name: "potential", layers, input_layers: [["x", 0, 0]], output_layers: [["U", 0, 0]] };
  const manifest = {
    format: "layers-model",
    modelTopology: { class_name: "Model", config },
    weightsManifest: [
      {
        paths: ["weights.bin"],
        weights: weights.map(({ name, shape }) => ({ name, shape, dtype: "float32" })),
      },
    ],
    userDefinedMetadata: { version: 1, variables, noise },
  };
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, "weights.bin"), Float32Array.from(weights.flatMap(({ values }) => values)));
  writeFileSync(join(directory, "model.json"), jsonBytes(manifest));
}
