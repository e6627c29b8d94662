import {
  equationsOf,
  fieldOf,
  haveMixed,
  type Model,
  type SampleSet,
  type WeightedSamples,
} from "@eprnet/dynamics";
import { concatenate, type Random, range, takeColumns, takeRows, thinRows } from "@eprnet/kernels";
import { compilePotential, type Potential } from "@eprnet/potentials";
import { reportLosses, type Score, type StepTools } from "@eprnet/stage";
import { basinMasses, boundingBox, findCells, type SampledPotential } from "@eprnet/wells";
import { driftingFinding, histogramFinding } from "./checks/density.ts";
import { depthFinding, residualFinding } from "./checks/equation.ts";
import { crossingShare, memoryFinding, sharesFinding, sharesOf, timeStepFinding } from "./checks/samples.ts";
import { entropyProduction, type Estimate, localRates, withoutBias } from "./entropy-production.ts";
import type { Finding } from "./finding.ts";
import { finerStepping, freshSamples } from "./fresh.ts";
import { biasCorrections } from "./residual.ts";
import { sharpen } from "./sharpen.ts";

const UNKNOWN_HEIGHT = 500;
/** The residual costs a gradient for each variable, so it is taken at this many samples over d^1.5. */
const CORRECTION_WORK = 1.2e5;
const TRAJECTORIES = 4096;
/** Each basin gets at least this share of the fresh trajectories. */
const LEAST_SHARE = 0.02;

export interface Trial {
  readonly model: Model;
  readonly samples: SampleSet;
  /** Present if a weighted ensemble set the samples' shares of the wells. */
  readonly kinetics?: WeightedSamples["kinetics"];
  readonly potential: Potential;
  readonly count: number;
  readonly random: Random;
  readonly tools: StepTools;
}

export interface Judgement {
  /** Fresh samples in the potential's variables. */
  readonly points: Float64Array;
  readonly findings: readonly Finding[];
  readonly entropyProduction?: Estimate;
  readonly wells?: Score["wells"];
}

/** The last sample of each trajectory comes last, and has had the longest to mix. */
const startsFrom = ({ points, variables }: SampleSet, count: number): Float64Array =>
  points.slice(-variables.length * Math.max(2, Math.min(TRAJECTORIES, Math.round(count / 10))));

export function sampledPotential(
  { noise, variables }: Model,
  samples: SampleSet,
  potential: Potential,
): SampledPotential {
  const { coverage } = potential;
  const cold = thinRows(samples.points, variables.length, 3000);
  const wider = concatenate([cold, coverage?.centres ?? new Float64Array()]);
  const raw = compilePotential(potential);
  // A grid potential is NaN where U is too high to have been solved for.
  const evaluate: SampledPotential["evaluate"] = (points) => {
    const { value, gradient } = raw(points);
    return {
      value: value.map((height) => (Number.isNaN(height) ? UNKNOWN_HEIGHT * noise : height)),
      gradient: gradient.map((slope) => slope || 0),
    };
  };
  return { evaluate, noise, variables, samples: cold, wider, coverage };
}

export function judgeFull({ model, samples, kinetics, potential, count, random, tools }: Trial): Judgement {
  const { noise, variables } = model;
  const size = variables.length;
  const landscape = sampledPotential(model, samples, potential);
  const { evaluate } = landscape;
  const basins = findCells(landscape);
  const cells = basins.minima.length;

  const own = startsFrom(samples, count);
  const sampled = sharesOf(basins.label(own), cells);
  const seeded = sampled.flatMap((share, cell) =>
    Array.from(
      { length: share < LEAST_SHARE ? Math.ceil((LEAST_SHARE * own.length) / size) : 0 },
      () => cell,
    ),
  );
  const simulated = freshSamples(
    model,
    concatenate([own, ...seeded.map((cell) => basins.whitening.outOf(basins.minima[cell]))]),
    count,
    random,
    tools,
    finerStepping(model, samples, own, random),
  );
  reportLosses(simulated, tools.warn);
  const reached = basins.label(simulated.points);
  const seedOf = (row: number): number | undefined => seeded[simulated.trajectory[row] - own.length / size];
  const only = (rows: Int32Array): SampleSet => ({
    ...simulated,
    points: takeRows(simulated.points, size, rows),
    trajectory: rows.map((row) => simulated.trajectory[row]),
  });
  // A trajectory on its way down from a false well is no sample of the basins that it passes.
  const kept = range(reached.length).filter((row) => (seedOf(row) ?? reached[row]) === reached[row]);
  const [all, fresh] = [kept, kept.filter((row) => seedOf(row) === undefined)].map(only);

  const field = fieldOf(equationsOf(model));
  const labels = kept.map((row) => reached[row]);
  const masses = basinMasses(landscape, basins, all.points, labels, random);
  const probes = (limit: number): Float64Array => thinRows(fresh.points, size, limit);
  const findings = [
    timeStepFinding(model, samples, fresh),
    residualFinding(landscape, field, probes(size <= 12 ? 2000 : 300)),
    driftingFinding(landscape, basins, probes(size <= 12 ? 2000 : 500), random),
  ];
  let weights = masses;
  let wells: Score["wells"];
  if (cells > 1) {
    const mixing = kinetics !== undefined || haveMixed(samples) || crossingShare(all, labels) > 0.5;
    // Samples from a weighted ensemble divide among the wells only as surely as its probabilities.
    const errors = sampled.map((share, cell) =>
      Math.hypot(
        Math.sqrt(size / (own.length * (share || 1))),
        ...(kinetics?.probabilities ?? []).flatMap(({ value, logError }, at) =>
          basins.label(Float64Array.from(kinetics!.attractors[at]))[0] === cell
            ? (logError * value) / Math.max(share, value)
            : [],
        ),
      ),
    );
    const depths = depthFinding(landscape, basins, field, random);
    const shares = sharesFinding(
      sampled,
      masses.map(({ share }) => share),
      sampled.map((share, cell) => Math.max(1.5 / Math.sqrt(own.length / size), 3 * share * errors[cell])),
      mixing,
    );
    const sound = [...findings, depths].every(({ value, limit }) => value <= limit);
    findings.push(depths, shares);
    const trusted = depths.value <= depths.limit && shares.value <= shares.limit;
    const learned = masses.map(({ share, error }) => ({
      share,
      error: Math.hypot(error, Math.min(2, depths.value)),
    }));
    const counted = sampled.map((share, cell) => ({ share, error: errors[cell] }));
    const doubt = (each: typeof masses): number =>
      Math.hypot(...each.map(({ share, error }) => share * error));
    weights = mixing && (!trusted || (kinetics && doubt(counted) < doubt(learned))) ? counted : learned;
    if (sound && (trusted || !mixing)) {
      wells = learned.map(({ share, error }, cell) => ({
        minimum: [...basins.whitening.outOf(basins.minima[cell])],
        probability: share,
        logError: error,
      }));
    }
  }
  const rates = (points: Float64Array): Float64Array => localRates(field, evaluate, noise, points);
  const rate = sharpen({
    estimate: entropyProduction(rates(all.points), all.trajectory, labels, weights),
    first: all,
    masses: weights,
    box: boundingBox(all.points, variables, 0.1),
    rates,
    label: basins.label,
    more: (start) =>
      freshSamples(model, start, count, random, { ...tools, progress: () => {} }, all.simulation!),
  });
  // Rows are drawn at random, since evenly spaced ones could fall on a few trajectories.
  const rows = random
    .shuffle(range(labels.length))
    .subarray(0, Math.ceil(CORRECTION_WORK / size / Math.sqrt(size)));
  const corrected = takeRows(all.points, size, rows);
  const corrections = biasCorrections(field, evaluate, noise, variables, corrected);
  const meanOf = (values: Float64Array): Estimate =>
    entropyProduction(
      values,
      rows.map((row) => all.trajectory[row]),
      rows.map((row) => labels[row]),
      weights,
    );
  const together = meanOf(rates(corrected).map((local, at) => local + corrections[at]));
  return {
    points: fresh.points,
    findings,
    entropyProduction: withoutBias(rate, meanOf(corrections), together),
    wells,
  };
}

/** `axes` are the positions of the potential's variables in the model. */
export function judgeReduced(
  { model, samples, potential, count, random, tools }: Trial,
  axes: readonly number[],
): Judgement {
  const start = startsFrom(samples, count);
  const fresh = freshSamples(
    model,
    start,
    count,
    random,
    tools,
    finerStepping(model, samples, start, random),
  );
  reportLosses(fresh, tools.warn);
  const points = takeColumns(fresh.points, model.variables.length, axes);
  const histogram =
    axes.length <= 2 ? histogramFinding(compilePotential(potential), model.noise, points, axes.length) : [];
  return {
    points,
    findings: [timeStepFinding(model, samples, fresh), ...memoryFinding(samples), ...histogram],
  };
}
