// The network and its losses in plain double precision, with derivatives by finite differences.
import { Random } from "@eprnet/kernels";
import { initialNetwork, layersOf } from "../src/index.ts";

export function valueAt({ architecture, parameters }, point) {
  const standard = point.map((x, axis) => (x - architecture.centre[axis]) / architecture.scale[axis]);
  let units = architecture.squares ? [...standard, ...standard.map((x) => x * x)] : standard;
  layersOf(architecture).forEach(({ inputs, outputs, offset }, layer) => {
    const previous = [...units, 1];
    const sums = Array.from({ length: outputs }, (_, unit) =>
      previous.reduce((sum, x, k) => sum + x * parameters[offset + unit * (inputs + 1) + k], 0),
    );
    units = layer < architecture.hidden.length ? sums.map(Math.tanh) : sums;
  });
  const offset = point.map((x, axis) => x - architecture.centre[axis]);
  const fixed = architecture.hessian?.reduce(
    (sum, entry, at) => sum + (entry * offset[at % point.length] * offset[Math.floor(at / point.length)]) / 2,
    0,
  );
  return architecture.outputScale * units[0] + (fixed ?? 0);
}

/** The residuals of each point: one in the scalar form, one for each direction in the vector form. */
export function residualsOf(network, shape, rows, heightAt = (point) => valueAt(network, point)) {
  const size = network.architecture.centre.length;
  const count = shape.directions === "axes" ? size : shape.directions;
  return Array.from({ length: rows.points.length / size }, (_, row) => {
    const point = [...rows.points.subarray(row * size, (row + 1) * size)];
    const value = heightAt(point);
    const along = Array.from({ length: count }, (_, k) => {
      const step = 2e-3;
      const [a, b, c, d] = [-2, -1, 1, 2].map((steps) =>
        heightAt(
          point.map(
            (x, axis) =>
              x + steps * step * (rows.directions?.[(row * count + k) * size + axis] ?? Number(axis === k)),
          ),
        ),
      );
      return {
        slope: (a - 8 * b + 8 * c - d) / (12 * step),
        bend: (16 * (b + c) - a - d - 30 * value) / (12 * step ** 2),
        linear: rows.linear[row * count + k],
      };
    });
    if (shape.form === "vector") return along.map(({ slope, linear }) => rows.weight[row] * (linear + slope));
    const terms = along.map(
      ({ slope, bend, linear }) =>
        linear * slope + rows.squareFactor * slope ** 2 + (shape.curvature ? rows.curvatureFactor * bend : 0),
    );
    return [
      rows.weight[row] *
        terms.reduce((sum, term) => sum + term, rows.constant[row] + rows.valueFactor[row] * value),
    ];
  });
}

/** A random network with one term of every shape. */
export function example({ size, hidden, squares, batch }) {
  const random = new Random("example", size, batch);
  const numbers = (length) => new Float64Array(length).map(() => random.normal());
  const architecture = {
    centre: [...numbers(size)],
    scale: [...numbers(size)].map((x) => 1 + x * x),
    squares,
    hidden,
    outputScale: 1.7,
    hessian: squares
      ? Array.from({ length: size * size }, (_, at) => Math.cos((at % size) * Math.floor(at / size)) / size)
      : undefined,
  };
  const layouts = [
    { form: "vector", directions: "axes", curvature: false },
    { form: "scalar", directions: "axes", curvature: true },
    { form: "scalar", directions: size, curvature: true },
    { form: "scalar", directions: 1, curvature: false },
    { form: "scalar", directions: 0, curvature: false },
  ].map((shape) => ({ ...shape, capacity: batch }));
  const terms = layouts.map(({ directions }, index) => {
    const count = directions === "axes" ? size : Number(directions);
    const rows = {
      points: numbers(batch * size),
      directions: directions === "axes" ? undefined : numbers(batch * size * count),
      linear: numbers(batch * count),
      constant: numbers(batch),
      weight: numbers(batch),
      valueFactor: numbers(batch),
      squareFactor: -0.8,
      curvatureFactor: 0.6,
    };
    return { rows, strength: 1 / (1 + index) };
  });
  return { network: initialNetwork(architecture, random, 1.5), layouts, terms, numbers };
}
