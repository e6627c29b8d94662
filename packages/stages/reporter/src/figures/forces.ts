import {
  equationsOf,
  fieldOf,
  localEntropyProduction,
  metricGradient,
  type Model,
  SingularNoise,
  variableNames,
} from "@eprnet/dynamics";
import { quantile, range, takeRows } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import { pointColumns } from "@eprnet/tables";
import type { Layer } from "../page/data.ts";
import type { Tables } from "../tables.ts";
import { pointsIn } from "./panel.ts";
import { type Plane, shadow } from "./plane.ts";
import { streamlines } from "./streamlines.ts";

const ARROW_SPACING = 8;
/** Flux lines are drawn up to this many D, beyond which almost no probability flows. */
const FLUX_HEIGHT = 10;

/** The drift of a model of two variables, split as Fᵛ = −a∇U + v at each node of a plane. */
export interface Forces {
  readonly downhill: Float64Array;
  readonly velocity: Float64Array;
  /** The steady-state density p, and p‖v‖², whose integral is the entropy production rate. Singular noise has none. */
  readonly density: Float64Array;
  readonly production?: Float64Array;
  /** False when v is too small beside the drift to be told from the potential's error. */
  readonly circulates: boolean;
}

/** Undefined where the noise vanishes somewhere on the plane, so that the split is not defined. */
export function forcesOn(model: Model, plane: Plane, evaluate: PotentialFunction): Forces | undefined {
  const { variables, box, side, values, noise } = plane;
  const names = variableNames(model);
  const known = range(values.length).filter((node) => values[node] <= plane.ceiling);
  // Noise often vanishes on a wall itself, so the nodes move a little inward.
  const points = takeRows(plane.points, 2, known).map(
    (value, at) => value + 1e-9 * ((box[at % 2][0] + box[at % 2][1]) / 2 - value),
  );
  const inModelOrder = (rows: Float64Array): Float64Array => shadow({ variables, points: rows }, names);
  const coefficients = fieldOf(equationsOf(model));
  let field;
  try {
    field = coefficients.at(inModelOrder(points), noise);
  } catch (error) {
    if (error instanceof SingularNoise) return undefined;
    throw error;
  }
  const gradient = inModelOrder(evaluate(points).gradient);
  const [uphill, force] = [metricGradient(gradient, 2, field.metric), field.force].map((rows) =>
    shadow({ variables: names, points: rows }, variables),
  );
  const [local, drive] = [gradient, new Float64Array(gradient.length)].map((slopes) =>
    localEntropyProduction(field, slopes, 2),
  );

  const [downhill, velocity] = [0, 1].map(() => new Float64Array(2 * values.length).fill(NaN));
  const weights = values.map((value) => Math.exp(-value / noise));
  const production = values.map((value) => (Number.isNaN(value) ? NaN : 0));
  const cell = box.reduce((area, [low, high]) => (area * (high - low)) / (side - 1), 1);
  const edge = (index: number): number => (index === 0 || index === side - 1 ? 0.5 : 1);
  const mass = known.reduce(
    (sum, node) => sum + cell * edge(node % side) * edge(Math.floor(node / side)) * weights[node],
    0,
  );
  let [produced, driven] = [0, 0];
  known.forEach((node, row) => {
    for (const axis of [0, 1]) {
      downhill[2 * node + axis] = -uphill[2 * row + axis];
      velocity[2 * node + axis] = force[2 * row + axis] + uphill[2 * row + axis];
    }
    production[node] = (weights[node] * local[row]) / mass;
    produced += weights[node] * local[row] || 0;
    driven += weights[node] * drive[row] || 0;
  });
  const density = weights.map((weight) => weight / mass);
  return {
    downhill,
    velocity,
    density,
    production: coefficients.singular ? undefined : production,
    circulates: produced > 1e-3 * driven,
  };
}

const arrowNodes = ({ side, values, ceiling }: Plane): Int32Array =>
  range(values.length).filter(
    (node) =>
      [node % side, Math.floor(node / side)].every((index) => index % ARROW_SPACING === ARROW_SPACING / 2) &&
      values[node] <= ceiling,
  );

/** Both parts of the force on one scale. The longer arrows are shortened, so that the rest can be seen. */
export function arrowLayer(plane: Plane, { downhill, velocity }: Forces): Layer {
  const { box, points, side } = plane;
  const nodes = [...arrowNodes(plane)];
  const sizeOf = (field: Float64Array, node: number): number =>
    Math.hypot(...box.map(([low, high], axis) => field[2 * node + axis] / (high - low)));
  const usual = quantile(
    nodes.map((node) => Math.max(sizeOf(downhill, node), sizeOf(velocity, node))),
    0.6,
  );
  const parts = [
    { field: downhill, name: "gradient force", colour: "#ffffff" },
    { field: velocity, name: "rotational force", colour: "#ff7043" },
  ];
  const lines = parts.flatMap(({ field, name, colour }) =>
    nodes
      .filter((node) => sizeOf(field, node) > 0)
      .map((node) => {
        const stretch = ARROW_SPACING / (side - 1) / Math.max(usual, sizeOf(field, node));
        const ends = [0, stretch].flatMap((reach) =>
          [0, 1].map((axis) => points[2 * node + axis] + reach * field[2 * node + axis]),
        );
        return { name, colour, points: pointsIn(box, ends) };
      }),
  );
  return { label: "Force arrows", shown: false, style: "arrow", lines };
}

export function fluxLayer(plane: Plane, { velocity }: Forces, shown: boolean, colour: string): Layer {
  const flowing = velocity.map((value, at) =>
    plane.values[at >> 1] <= FLUX_HEIGHT * plane.noise ? value : NaN,
  );
  const lines = streamlines(plane, flowing).map((points) => ({ name: "probability flux", colour, points }));
  return { label: "Flux", shown, style: "stream", lines };
}

export function forceTables(plane: Plane, { downhill, velocity, density, production }: Forces): Tables {
  const { variables, points } = plane;
  const labelled = (label: string): string[] => variables.map((name) => `${label} ${name}`);
  const nodes = arrowNodes(plane);
  return {
    forces: [
      ...pointColumns(variables, takeRows(points, 2, nodes)),
      ...pointColumns(labelled("gradient"), takeRows(downhill, 2, nodes)),
      ...pointColumns(labelled("rotation"), takeRows(velocity, 2, nodes)),
    ],
    flux: [
      ...pointColumns(variables, points),
      ["density", density],
      ...pointColumns(
        labelled("flux"),
        velocity.map((value, at) => value * density[at >> 1]),
      ),
      ...(production ? [["entropyProductionDensity", production] as const] : []),
    ],
  };
}
