// What the mesh's own chain of jumps says besides the steady state, so that none of it can disagree with the landscape.
import { findBasins, isStiff, searchOf, statesOnAll } from "@eprnet/attractors";
import { localEntropyProduction, type Model, openEnsemble } from "@eprnet/dynamics";
import {
  closing,
  concatenate,
  distance,
  dot,
  oneThread,
  Random,
  rowsOf,
  rowsWhere,
  takeIntegers,
  takeRows,
  thinRows,
} from "@eprnet/kernels";
import { interpolateGrid } from "@eprnet/potentials/forms/grid";
import { coefficientsOn } from "./coefficients.ts";
import { Elimination } from "./elimination.ts";
import type { FokkerPlanck } from "./equation.ts";
import { cellAt, gridOf, massesOf, pointsAt, type Solution, volumeOf } from "./mesh.ts";
import { ratesOf } from "./rates.ts";

/** An attractor's core reaches this many D above or below it, and at most this share of the way to another. */
const [CORE_HEIGHT, CORE_REACH] = [1, 0.25];
const OUTLINE_POINTS = 256;

/** For each cell, the attractor in whose core it lies, or −1. Undefined if one has no cell of its own. */
function coresOf(
  { attractors, ranges, periodic }: FokkerPlanck,
  { mesh, heights }: Solution,
): Int32Array | undefined {
  const size = ranges.length;
  const scaled = (points: Float64Array): Float64Array =>
    points.map((x, at) => x / (ranges[at % size][1] - ranges[at % size][0]));
  const turns = periodic.map(Number);
  const outlines = attractors.map((points) => thinRows(points, size, OUTLINE_POINTS));
  const cores = new Int32Array(heights.length).fill(-1);
  outlines.forEach((points, label) => {
    const [own, others] = [points, concatenate(outlines.toSpliced(label, 1))].map(scaled);
    const seeds = rowsOf(points, size).map((point) => cellAt(mesh, point));
    const reached = seeds.filter((cell) => cell >= 0).map((cell) => ({ cell, floor: heights[cell] }));
    for (const { cell } of reached) cores[cell] = label;
    for (const { cell, floor } of reached)
      for (const next of mesh.neighbours.subarray(4 * cell, 4 * cell + 4)) {
        if (next < 0 || cores[next] >= 0 || Math.abs(heights[next] - floor) > CORE_HEIGHT) continue;
        const centre = scaled(pointsAt(mesh.centres, [mesh.places[next]]));
        const gap = distance(own, centre, turns);
        if (gap > CORE_REACH * (gap + distance(others, centre, turns))) continue;
        cores[next] = label;
        reached.push({ cell: next, floor });
      }
  });
  return attractors.every((_, label) => cores.includes(label)) ? cores : undefined;
}

/**
 * The rate from each attractor i to each other j, at i·count + j. The density of the trajectories that were last in
 * the core of i is the steady one there, and 0 in every other core. Its flow into j over its mass is the rate.
 * Those that are `timed` start on the attractor itself, so that their mass is the mean time of a first passage. In a
 * shallow well that is longer, since many who only brush its core leave again at once.
 */
export function ratesBetween(
  equation: FokkerPlanck,
  solution: Solution,
  timed = false,
): number[] | undefined {
  const { field, noise, attractors } = equation;
  const { mesh, heights } = solution;
  const cores = coresOf(equation, solution);
  if (!cores) return undefined;
  const jumps = ratesOf(mesh, coefficientsOn(field, noise, mesh), heights);
  const elimination = new Elimination(mesh);
  return attractors.flatMap((points, label) => {
    const ends = cores.map((core) => (timed && core === label ? -1 : core));
    const floor = heights[cores.indexOf(label)];
    const sources = new Float64Array(cores.length);
    if (timed) {
      const size = mesh.faces.length;
      const starts = rowsOf(thinRows(points, size, OUTLINE_POINTS), size).map((point) => cellAt(mesh, point));
      for (const cell of starts) if (cell >= 0) sources[cell] += Math.exp(floor - heights[cell]);
    }
    jumps.forEach((rate, side) => {
      if (ends[side >> 2] === label && rate > 0)
        sources[mesh.neighbours[side]] += rate * Math.exp(floor - heights[side >> 2]);
    });
    const absorbed = jumps.map((rate, side) => (ends[side >> 2] < 0 ? rate : 0));
    const leaks = Float64Array.from(ends, (core) => Number(core >= 0));
    const flows = attractors.map(() => 0);
    let mass = 0;
    elimination.solve(absorbed, { leaks, sources }).forEach((weight, cell) => {
      const core = ends[cell];
      if (core >= 0 && core !== label) flows[core] += weight;
      else mass += volumeOf(mesh, cell) * (core < 0 ? weight : Math.exp(floor - heights[cell]));
    });
    return flows.map((flow) => (noise * flow) / mass);
  });
}

/** The mean of ‖Fᵛ + a∇U‖² over the cells. */
export function entropyProductionOn({ field, noise }: FokkerPlanck, { mesh, heights }: Solution): number {
  const points = pointsAt(mesh.centres, mesh.places);
  const { gradient } = interpolateGrid(
    gridOf(
      mesh,
      heights.map((height) => noise * height),
    ),
  )(points);
  const masses = massesOf({ mesh, heights });
  return localEntropyProduction(field.at(points, noise), gradient, mesh.faces.length).reduce(
    (total, local, cell) => total + (masses[cell] * local || 0),
    0,
  );
}

/** A cell with less than this share of the rarest attractor's probability counts for none. */
const NEGLIGIBLE = 1e-7;

/**
 * The probability of each basin of the drift, on each of some meshes; undefined if the drift is too stiff to sort the cells.
 * Behind a barrier of a few D it differs by some per cent from that of having visited the attractor last, `rarest` at least.
 */
export function basinMassesOn(
  model: Model,
  solutions: readonly Solution[],
  rarest: number,
): number[][] | undefined {
  const search = searchOf(model);
  const count = search.sets.length;
  const start = statesOnAll(search, 256, new Random("basins"));
  const method = isStiff(search) ? "controlled" : "heun";
  return closing(
    openEnsemble(method, { model, start, random: new Random("basins"), threads: oneThread }),
    (ensemble) => {
      const stepper = { ensemble, timeStep: 2 * ensemble.settle(model.noise) };
      const all = solutions.map((solution) => {
        const masses = massesOf(solution);
        const cells = rowsWhere(masses.length, (cell) => masses[cell] > NEGLIGIBLE * rarest);
        const points = pointsAt(solution.mesh.centres, takeIntegers(solution.mesh.places, cells));
        const { labels, unsettled } = findBasins(search, stepper, points);
        const sums = Array.from({ length: count }, (_, label) =>
          dot(
            labels.map((own) => Number(own === label)),
            takeRows(masses, 1, cells),
          ),
        );
        return unsettled === 0 && sums.every((sum) => sum > 0) ? [sums] : [];
      });
      return all.every(({ length }) => length > 0) ? all.flat() : undefined;
    },
  );
}
