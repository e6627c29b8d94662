import { type Field, metricGradient } from "@eprnet/dynamics";
import { concatenate, deviation, dot, type Random, rowOf, thinRows } from "@eprnet/kernels";
import type { PotentialValues } from "@eprnet/potentials";
import { type Cells, LEAST_BARRIER, type SampledPotential, scoresAt } from "./cells.ts";
import { type Face, faceBetween, REPLICAS } from "./face.ts";

/**
 * Closed surfaces that part groups of wells. No net probability crosses one in the steady state. That fixes
 * the wells' relative depths, which move the HJB residual only by e^(−barrier/D).
 */
export interface Cuts {
  readonly points: Float64Array;
  readonly logArea: Float64Array;
  /** For each point, the gradient by x of the distance from its face in units of a well's width. */
  readonly normals: Float64Array;
  /** For each point, a step of one well's width straight across its face. */
  readonly across: Float64Array;
  /** For each cut and point: 1 where the normal leaves the enclosed wells, −1 where it enters, 0 off the cut. */
  readonly signs: readonly Float64Array[];
  /** Whether the covered region links all the wells. If not, nothing fixes some of their depths. */
  readonly linked: boolean;
}

/** Joins cells by their lowest faces first. Each join over a real barrier gives a cut around the shallower side. */
function enclosures(
  faces: readonly Face[],
  { depths }: Cells,
  noise: number,
): { enclosed: Array<ReadonlySet<number>>; linked: boolean } {
  const group = depths.map((_, cell) => cell);
  const enclosed: Array<ReadonlySet<number>> = [];
  for (const { cells, height } of faces.toSorted((a, b) => a.height - b.height)) {
    const [deeper, shallower] = cells.map((cell) => group[cell]).sort((a, b) => a - b);
    if (deeper === shallower) continue;
    const members = [...group.keys()].filter((cell) => group[cell] === shallower);
    if (height > depths[shallower] + LEAST_BARRIER * noise) enclosed.push(new Set(members));
    for (const cell of members) group[cell] = deeper;
  }
  return { enclosed, linked: group.every((cell) => cell === 0) };
}

/** The cuts between basins, with at most `budget` points in all. */
export function cutsBetween(
  landscape: SampledPotential,
  basins: Cells,
  budget: number,
  random: Random,
): Cuts {
  const size = landscape.variables.length;
  const wider = basins.whitening.into(thinRows(landscape.wider, size, 4000));
  const nearby = new Map<string, { cells: Face["cells"]; points: Float64Array[] }>();
  for (let row = 0; basins.minima.length > 1 && row < wider.length / size; row++) {
    const point = rowOf(wider, size, row);
    const scores = scoresAt(basins, point);
    const [first, second] = [...scores.keys()]
      .sort((a, b) => scores[b] - scores[a])
      .slice(0, 2)
      .sort((a, b) => a - b);
    const entry = nearby.get(`${first} ${second}`) ?? { cells: [first, second], points: [] };
    entry.points.push(point);
    nearby.set(`${first} ${second}`, entry);
  }
  const share = size === 1 ? 1 : Math.min(size === 2 ? 512 : budget, budget / nearby.size);
  const faces = [...nearby.values()].flatMap(
    ({ cells, points }) => faceBetween(landscape, basins, cells, concatenate(points), share, random) ?? [],
  );
  const { enclosed, linked } = enclosures(faces, basins, landscape.noise);
  const sign = (inside: ReadonlySet<number>, { cells }: Face): number =>
    Number(inside.has(cells[0])) - Number(inside.has(cells[1]));
  const used = faces.filter((face) => enclosed.some((inside) => sign(inside, face) !== 0));
  const atEachPoint = (vectorOf: (normal: Float64Array) => Float64Array): Float64Array =>
    concatenate(
      used.map(({ points, normal }) => {
        const vector = vectorOf(normal);
        return points.map((_, at) => vector[at % size]);
      }),
    );
  return {
    points: concatenate(used.map(({ points }) => points)),
    logArea: concatenate(used.map(({ logArea }) => logArea)),
    normals: atEachPoint(basins.whitening.covector),
    across: atEachPoint(basins.whitening.outOf),
    linked,
    signs: enclosed.map((inside) =>
      concatenate(used.map((face) => face.logArea.map(() => sign(inside, face)))),
    ),
  };
}

export interface FluxBalance {
  /** For each point, n·(Fᵛ + a∇V), and the direction a·n along which V's slope enters it. */
  readonly flow: Float64Array;
  readonly directions: Float64Array;
  readonly cuts: ReadonlyArray<{
    /** The net flux is these times `flow`, summed. */
    readonly weights: Float64Array;
    /** The net flux over the one-way flux: about the error in the enclosed wells' depth, in D. */
    readonly imbalance: number;
    readonly standardError: number;
  }>;
}

/** How far a potential, given at the cuts' points, is from letting no net probability cross each cut. */
export function fluxBalance(
  { points, logArea, normals, signs }: Cuts,
  field: Field,
  noise: number,
  { value, gradient }: PotentialValues,
): FluxBalance {
  const size = field.dimension;
  const { force, metric } = field.at(points, noise);
  const directions = metricGradient(normals, size, metric);
  const along = (a: Float64Array, b: Float64Array): Float64Array =>
    logArea.map((_, row) =>
      dot(a.subarray(row * size, (row + 1) * size), b.subarray(row * size, (row + 1) * size)),
    );
  const [carried, diffused, conductance] = [
    along(normals, force),
    along(directions, gradient),
    along(normals, directions),
  ];
  const flow = carried.map((part, row) => part + diffused[row]);
  const cuts = signs.map((sign) => {
    const logMass = logArea.map((area, row) => (sign[row] ? area - value[row] / noise : -Infinity));
    const top = logMass.reduce((a, b) => Math.max(a, b));
    const mass = logMass.map((logarithm) => Math.exp(logarithm - top) || 0);
    const diffusive = (noise * dot(mass, conductance)) / Math.sqrt(2 * Math.PI);
    // On a cycle the flow carries far more each way than diffusion does, and the net flux must be judged against
    // that. A third of it, since a mere swirl at a pass does not lower the error in depth as much.
    const net = mass.reduce((sum, each, row) => sum + sign[row] * each * flow[row], 0);
    const circulating = (dot(mass, flow.map(Math.abs)) - Math.abs(net)) / 2;
    const oneWay = Math.hypot(diffusive, circulating / 3) || 1;
    const weights = mass.map((each, row) => (sign[row] * each) / oneWay);
    const copies = new Float64Array(REPLICAS);
    weights.forEach((weight, row) => (copies[row % REPLICAS] += REPLICAS * weight * flow[row]));
    return { weights, imbalance: dot(weights, flow), standardError: deviation(copies) / Math.sqrt(REPLICAS) };
  });
  return { flow, directions, cuts };
}
