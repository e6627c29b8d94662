import { type FieldValues, metricGradient, residualWeights } from "@eprnet/dynamics";
import { along, quantile, Random } from "@eprnet/kernels";
import {
  cosineSchedule,
  initialNetwork,
  layersOf,
  networkEvaluator,
  quadraticAt,
  soap,
  type Term,
} from "@eprnet/network";
import type { PotentialFunction } from "@eprnet/potentials";
import type { StepTools } from "@eprnet/stage";
import { densityRows, evidenceFor } from "../density-rows.ts";
import type { Fit, Problem } from "../fit.ts";
import { architectureFor, type Domain } from "../domain.ts";
import { eprRowsAlongResidual, hjbRows, hjbShape } from "../losses.ts";
import type { TrainerParameters } from "../parameters.ts";
import { Loss, type Terms } from "../terms.ts";
import { eprWeight, slopeShape, valueShape, wallRows } from "../weighted-rows.ts";
import { runAdam } from "./run-adam.ts";

/** Wide, since each variable's own nonlinearity takes a unit or two of the first layer. */
export const LARGE_WIDTHS = [96, 64];
const RATES = [0.006, 1e-6] as const;
/** Iterations between two corrections of V by the samples. */
const CORRECTED_EVERY = 20;
const STEPS_PER_ITERATION = 10;
const RUN = 16;

type TermName = "EPR" | "HJB" | "walls" | "density";
type Batch = Readonly<Record<TermName, { readonly rows: number; readonly strength: number }>>;

/**
 * An EPR row costs the same in any number of variables, and holds the walls' condition by itself. An HJB row costs a pass
 * for each variable, so there are few, and at full strength their scatter would spoil the bulk. The EPR loss is only as
 * good as the samples are many, so with fewer samples the HJB rows count for more.
 */
const usualBatch = (sampleCount: number): Batch => ({
  EPR: { rows: 768, strength: 1 },
  HJB: { rows: 16, strength: Math.min(10, (9000 / sampleCount) ** 2) },
  walls: { rows: 0, strength: 0 },
  density: { rows: 64, strength: 0.1 },
});

/** Singular noise has no EPR loss. */
const SINGULAR: Batch = {
  EPR: { rows: 0, strength: 0 },
  HJB: { rows: 128, strength: 1 },
  walls: { rows: 128, strength: 0.03 },
  density: { rows: 128, strength: 1 },
};

/** Rows drawn in short runs, which memory gives several times faster. Neighbours in a simulation lie on different trajectories. */
function drawRuns(points: Float64Array, size: number, count: number, random: Random): Float64Array {
  const drawn = new Float64Array(count * size);
  for (let at = 0; at < drawn.length;) {
    const first = size * random.below(points.length / size);
    const run = points.subarray(first, first + Math.min(RUN * size, drawn.length - at));
    drawn.set(run, at);
    at += run.length;
  }
  return drawn;
}

/** For networks too large for Gauss-Newton, whose step costs parameters² a row where one of Adam's kind costs parameters. */
export async function fitLarge(
  problem: Problem,
  domain: Domain,
  settings: TrainerParameters,
  tools: StepTools,
): Promise<Fit> {
  const { field, noise, samples } = problem;
  const network = initialNetwork(
    architectureFor(problem, domain, settings.hidden ?? LARGE_WIDTHS),
    new Random("potential-trainer", settings.seed),
  );
  const { architecture, parameters } = network;
  // V starts as its fixed quadratic.
  parameters.fill(0, layersOf(architecture).at(-1)!.offset);
  // One weight for all HJB rows, that of a typical point where ∇V balances the force.
  const typical = quantile(
    residualWeights(domain.scale, field.at(domain.probes, noise), new Float64Array(domain.probes.length)),
    0.5,
  );
  const evidence = evidenceFor(problem, new Random("evidence", settings.seed));
  const values = networkEvaluator(architecture, 0, tools.threads, "f32");
  const layers = networkEvaluator({ ...architecture, hessian: undefined }, 1, tools.threads, "f32");
  const evaluate: PotentialFunction = (points) => values.evaluate(parameters, points);
  const corrected = new Float64Array(evidence.comparison.sampleCount);
  const { EPR, HJB, walls, density } = field.singular
    ? SINGULAR
    : usualBatch(samples.points.length / field.dimension);

  /** Samples, and what the layers must balance there: the force and the pull of the fixed quadratic. */
  function drawSamples(random: Random): { points: Float64Array; rest: FieldValues } {
    const points = drawRuns(samples.points, field.dimension, EPR.rows, random);
    const given = field.at(points, noise);
    if (!architecture.hessian || EPR.rows === 0) return { points, rest: given };
    const pull = metricGradient(quadraticAt(architecture, points).gradient, field.dimension, given.metric);
    return { points, rest: { ...given, force: along(given.force, 1, pull) } };
  }

  function smallTerms(random: Random): Terms<TermName> {
    const warm = domain.pool.draw(HJB.rows, random);
    const weight = new Float64Array(HJB.rows).fill(typical);
    const onWalls = (): Term => ({
      rows: wallRows(problem, domain, { near: warm, limit: walls.rows, random }),
      strength: walls.strength,
    });
    return {
      HJB: { rows: { ...hjbRows(warm, field.at(warm, noise), noise), weight }, strength: HJB.strength },
      density: {
        rows: densityRows({ problem, evidence, evaluate, random }, corrected, density.rows),
        strength: density.strength,
      },
      walls: walls.rows === 0 ? undefined : onWalls(),
    };
  }

  const weight = new Float64Array(EPR.rows).fill(eprWeight(domain));
  function* batches(epoch: number): Generator<Terms<TermName>> {
    const random = new Random("large", settings.seed, epoch);
    if (epoch % CORRECTED_EVERY === 0)
      corrected.set(
        evidence.corrected(evaluate(evidence.comparison.points).value.map((value) => value / noise)),
      );
    let next = drawSamples(random);
    for (let left = STEPS_PER_ITERATION; left > 0; left--) {
      const { points, rest } = next;
      const terms: Terms<TermName> = {};
      const { gradient } = layers.evaluate(parameters, points, undefined, () => {
        Object.assign(terms, smallTerms(random));
        if (left > 1) next = drawSamples(random);
      });
      if (EPR.rows > 0) {
        const rows = { ...eprRowsAlongResidual(points, rest, gradient), weight };
        terms.EPR = { rows, strength: EPR.strength, onLayers: true };
      }
      yield terms;
    }
  }
  const loss = new Loss({
    EPR: { ...slopeShape, capacity: EPR.rows },
    HJB: { ...hjbShape(field), capacity: HJB.rows },
    walls: { ...slopeShape, capacity: walls.rows },
    density: { ...valueShape, capacity: density.rows },
  });
  const fit = await runAdam(
    {
      network,
      loss,
      epochs: settings.iterations,
      optimiserOn: (backend) => soap(backend, architecture, cosineSchedule(...RATES)),
      batches,
      carried: { arrays: () => [corrected], restored: () => {} },
    },
    settings,
    tools,
  ).finally(() => [values, layers].forEach((each) => each.close()));
  return { ...fit, method: "enhanced EPR with scaled Adam", coverage: domain.coverage };
}
