// What is exactly true of a hard system, by quadrature and by drawing from its steady state.
import { parseFormula } from "@eprnet/expressions";
import {
  compileFormulas,
  concatenate,
  type Formulas,
  gridPoints,
  mean,
  Random,
  rowsOf,
} from "@eprnet/kernels";
import { circulationOf, type HardSystem, mobilityOf, namesOf, RANGE, termsOf } from "./systems.ts";

const compile = (formulas: readonly string[], names: readonly string[]): Formulas =>
  compileFormulas(
    formulas.map((formula) => parseFormula(formula)),
    names,
  );
const gridOver = (names: readonly string[], side: number): Float64Array =>
  gridPoints(
    names.map(() => RANGE),
    side,
  );
const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

export function exactSamples(system: HardSystem, count: number): Float64Array {
  const [names, random] = [namesOf(system), new Random("exact samples")];
  const points = new Float64Array(count * names.length);
  for (const { core, potential, followers } of system.blocks) {
    const nodes = gridOver(core, core.length === 1 ? 20_001 : 1201);
    const weights = compile([potential], core)(nodes).map((height) => Math.exp(-height / system.noise));
    const [whole, order] = [
      total(weights),
      random.shuffle(Int32Array.from({ length: count }, (_, row) => row)),
    ];
    const drawn = new Float64Array(count * core.length);
    for (let at = 0, node = 0, reached = weights[0]; at < count; at++) {
      while (reached < (whole * (at + 0.5)) / count) reached += weights[++node];
      drawn.set(nodes.subarray(node * core.length, (node + 1) * core.length), order[at] * core.length);
    }
    const columns = [...core.map((name) => ({ name, mean: name, stiffness: Infinity })), ...followers];
    for (const { name, mean: centre, stiffness } of columns) {
      const [axis, spread] = [names.indexOf(name), Math.sqrt(system.noise / stiffness)];
      compile(
        [centre],
        core,
      )(drawn).forEach(
        (value, row) => (points[row * names.length + axis] = value + spread * random.normal()),
      );
    }
  }
  return points;
}

/** The mean square of the circulating drift, in the norm of a⁻¹. */
export function exactEntropyProduction(system: HardSystem): number {
  const names = namesOf(system);
  const squares = names.map((name) => `(${circulationOf(system, name)})^2/${mobilityOf(system, name)}`);
  return mean(compile([squares.join(" + ")], names)(exactSamples(system, 3e6)));
}

/** The probability of the well that a state lies in. A ring is one well. */
export function exactProbability(
  { blocks, noise }: HardSystem,
  state: Readonly<Record<string, number>>,
): number {
  return blocks.reduce((product, { core, potential }) => {
    if (core.length > 1) return product;
    const nodes = gridOver(core, 4001);
    const weights = compile([potential], core)(nodes).map((height) => Math.exp(-height / noise));
    const isPass = (node: number): boolean =>
      !(weights[node] >= weights[node - 1] || weights[node] > weights[node + 1]);
    let first = nodes.findIndex((x) => x > state[core[0]]);
    let end = first;
    while (first > 0 && !isPass(first)) first--;
    while (end < nodes.length && !isPass(end)) end++;
    return (product * total(weights.subarray(first, end))) / total(weights);
  }, 1);
}

/** The marginal's potential over D at some points of a view, up to a constant. */
export function exactMarginal(
  { blocks, noise }: HardSystem,
  view: readonly string[],
  points: Float64Array,
): Float64Array {
  const seen = blocks.filter(({ core, followers }) =>
    view.some((name) => core.includes(name) || followers.some((follower) => follower.name === name)),
  );
  const hidden = seen.flatMap(({ core }) => core.filter((name) => !view.includes(name)));
  const potential = compile(
    [seen.flatMap((block) => termsOf(block, (name) => view.includes(name))).join(" + ")],
    [...view, ...hidden],
  );
  const nodes = hidden.length === 0 ? [new Float64Array()] : rowsOf(gridOver(hidden, 141), hidden.length);
  const states = concatenate(nodes.flatMap((node) => [new Float64Array(view.length), node]));
  return Float64Array.from(rowsOf(points, view.length), (point) => {
    nodes.forEach((_, at) => states.set(point, at * (view.length + hidden.length)));
    return -Math.log(total(potential(states).map((height) => Math.exp(-height / noise))));
  });
}

/** The level of the highest pass between wells at least 1 deep, in heights on a square grid; their least value if there is one well. */
export function highestPass(heights: Float64Array): number {
  const side = Math.round(Math.sqrt(heights.length));
  const floors = new Int32Array(heights.length).fill(-1);
  const floorOf = (node: number): number =>
    floors[node] === node ? node : (floors[node] = floorOf(floors[node]));
  const order = [...heights.keys()]
    .filter((node) => Number.isFinite(heights[node]))
    .sort((a, b) => heights[a] - heights[b]);
  let level = heights[order[0]];
  for (const node of order) {
    floors[node] = node;
    for (const next of [-side, 0, side].flatMap((row) => [node + row - 1, node + row, node + row + 1])) {
      if (!(floors[next] >= 0) || floorOf(next) === floorOf(node)) continue;
      const [lower, upper] = [floorOf(node), floorOf(next)].sort((a, b) => heights[a] - heights[b]);
      if (heights[node] - heights[upper] > 1) level = heights[node];
      floors[upper] = lower;
    }
  }
  return level;
}
