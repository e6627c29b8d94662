// Along a climb, the chance of arriving is nearly the same all over the plane whose normal is the path's momentum p.
// Such planes follow a curved valley, and take no notice of fast variables, where a straight line sees little else.
import type { VectorField } from "@eprnet/attractors";
import { equationsOf, type Model } from "@eprnet/dynamics";
import {
  along,
  compileFormulas,
  concatenate,
  dot,
  mean,
  norm,
  range,
  rowOf,
  rowsOf,
  transposed,
} from "@eprnet/kernels";
import { factor, solveFactored } from "@eprnet/ode";
import { type Climb, type NoiseShape, segmentsOf } from "@eprnet/paths";
import { EigenvalueDecomposition, Matrix } from "ml-matrix";

/** The planes of a channel are its first cells. This many of them lie on the climb, and the rest just past the saddle. */
export const [PLANES, CLIMBING] = [176, 160];
/** The last lies this many of the pass's widths beyond it, from where hardly a walker returns. */
const BEYOND = 2.5;
/** In D. Up to this height a climb lies within the usual fluctuations of its well. */
const FLOOR = 4;
/** The step of the adjoint equation, times the saddle's rate of growth. */
const LONGEST_STEP = 0.5;

/** A state x lies beyond a plane where normal·x > level. They are in the model's units. */
export interface Planes {
  readonly normals: Float64Array;
  readonly levels: Float64Array;
  /** Of each plane from the one before, in the standard deviations that noise alone gives in one unit of time. */
  readonly gaps: Float64Array;
  /** The unit vectors along σᵀ·normal, in which the sources of noise carry a state across each plane. */
  readonly directions: Float64Array;
  /** The action from the plane before, in D. */
  readonly rises: Float64Array;
}

/**
 * The direction of p at each node of a climb. It ends as the saddle's unstable left eigenvector, and obeys ṗ = −Jᵀp,
 * which is stable backwards. Taken from the path's own velocity, its fast parts would be all error.
 */
function momentaAlong(field: VectorField, shape: NoiseShape, { points, saddle }: Climb): Float64Array[] {
  const { size } = field.space;
  const { midpoints, times, blocked } = segmentsOf(field, shape, points);
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(
    Matrix.from1DArray(size, size, transposed(field.jacobian(saddle.point), size)),
  );
  const left: Float64Array = Float64Array.from(
    eigenvectorMatrix.getColumn(realEigenvalues.indexOf(Math.max(...realEigenvalues))),
  );
  const [momenta, pivots] = [[left], new Int32Array(size)];
  for (let segment = times.length - 1; segment >= 0; segment--) {
    const steps = Math.min(8, Math.ceil((times[segment] * saddle.growth) / LONGEST_STEP)) || 1;
    const step = Math.min(times[segment] / steps, LONGEST_STEP / saddle.growth) || 0;
    // A variable that the drift presses against a wall comes straight back to it, and so has no say.
    const isHeld = blocked.subarray(segment * size, (segment + 1) * size);
    const matrix = transposed(field.jacobian(rowOf(midpoints, size, segment)), size).map(
      (entry, at) => Number(at % (size + 1) === 0) - (isHeld[Math.floor(at / size)] ? 0 : step * entry),
    );
    factor(matrix, pivots);
    const momentum = momenta[0].map((part, axis) => (isHeld[axis] ? 0 : part));
    for (let taken = 0; taken < steps; taken++) solveFactored(matrix, pivots, momentum);
    // A mode that grows faster than the saddle's has its sign turned by a long implicit step.
    const length = norm(momentum) * (dot(momentum, momenta[0]) < 0 ? -1 : 1);
    momenta.unshift(momentum.map((part) => part / length));
  }
  const advances = momenta
    .slice(1)
    .map((momentum, at) =>
      Math.sign(dot(momentum, along(rowOf(points, size, at + 1), -1, rowOf(points, size, at)))),
    );
  return mean(advances) > 0 ? momenta : momenta.map((momentum) => momentum.map((part) => -part));
}

/**
 * A climb with its action in D at each node, and with parallel planes over the floor of its well.
 * There the path may spiral or creep along a slow mode, which walkers do not follow, and they would stick at its first planes.
 */
function straightenedStart(
  momenta: Float64Array[],
  nodes: Float64Array[],
  costs: Float64Array,
): { momenta: Float64Array[]; nodes: Float64Array[]; actions: number[] } {
  let spent = 0;
  const actions = nodes.map((_, node) => (spent += costs[node - 1] ?? 0));
  const edge = actions.findIndex((action) => action >= Math.min(FLOOR, spent / 2));
  return {
    momenta: momenta.map((_, node) => momenta[Math.max(node, edge)]),
    nodes: nodes.map((point, node) =>
      node < edge ? along(nodes[0], node / edge, along(nodes[edge], -1, nodes[0])) : point,
    ),
    actions: actions.map((action, node) => (node < edge ? actions[edge] * (node / edge) ** 2 : action)),
  };
}

/** Planes across a climb, spaced half by action and half by distance. Undefined where much of it runs backwards through them, as on a path that has not converged. */
export function planesOf(
  model: Model,
  field: VectorField,
  shape: NoiseShape,
  climb: Climb,
): Planes | undefined {
  const { space } = field;
  const { diffusion, variables } = equationsOf(model);
  const noiseAt = diffusion && compileFormulas(diffusion.flat(), variables);
  function planeAt(
    point: Float64Array,
    momentum: Float64Array,
  ): Record<"place" | "normal" | "direction", Float64Array> {
    const [place, normal] = [space.toModel(point), momentum.map((part, axis) => part / space.scale[axis])];
    const sigma = noiseAt && rowsOf(noiseAt(place), diffusion[0].length);
    const kick =
      sigma?.reduce((sum, row, axis) => along(sum, normal[axis], row), new Float64Array(sigma[0].length)) ??
      normal;
    const length = norm(kick) || 1;
    return {
      place,
      normal: normal.map((part) => part / length / Math.sqrt(2 * model.noise)),
      direction: kick.map((part) => part / length),
    };
  }
  const { momenta, nodes, actions } = straightenedStart(
    momentaAlong(field, shape, climb),
    rowsOf(climb.points, space.size),
    segmentsOf(field, shape, climb.points).costs.map((cost) => cost / model.noise),
  );
  const atNodes = nodes.map((node, at) => planeAt(node, momenta[at]));
  const moves = atNodes
    .slice(1)
    .map(
      ({ place, normal }, at) =>
        dot(along(normal, 1, atNodes[at].normal), along(place, -1, atNodes[at].place)) / 2,
    );
  // A stretch along the planes, or back through them, gets none: walkers would skip their cells.
  const distances = [0];
  let reached = 0;
  moves.forEach((move, at) => distances.push(Math.max(distances[at], (reached += move))));
  if (!(reached > moves.reduce((sum, move) => sum + Math.abs(move), 0) / 2)) return undefined;
  const shares = distances.map(
    (length, node) => (length / distances.at(-1)! + actions[node] / actions.at(-1)!) / 2,
  );
  const planes = Array.from(range(CLIMBING), (plane) => {
    const wanted = (plane + 1) / CLIMBING - 1e-9;
    const node = shares.findLastIndex((share) => share < wanted);
    const part = (wanted - shares[node]) / (shares[node + 1] - shares[node]);
    const [point, momentum] = [nodes, momenta].map((rows) =>
      along(rows[node], part, along(rows[node + 1], -1, rows[node])),
    );
    const [length, height] = [distances, actions].map(
      (own) => own[node] + part * (own[node + 1] - own[node]),
    );
    return { ...planeAt(point, momentum), length, height };
  });
  const stride = BEYOND / Math.sqrt(2 * climb.saddle.growth) / (PLANES - CLIMBING);
  const all = Array.from(range(PLANES), (plane) => planes[Math.min(plane, CLIMBING - 1)]);
  return {
    normals: concatenate(all.map(({ normal }) => normal)),
    levels: Float64Array.from(
      all,
      ({ normal, place }, at) => dot(normal, place) + stride * Math.max(0, at + 1 - CLIMBING),
    ),
    gaps: Float64Array.from(all, ({ length }, at) =>
      at < CLIMBING ? length - (all[at - 1]?.length ?? 0) : stride,
    ),
    directions: concatenate(all.map(({ direction }) => direction)),
    rises: Float64Array.from(planes, ({ height }, at) => height - (planes[at - 1]?.height ?? 0)),
  };
}
