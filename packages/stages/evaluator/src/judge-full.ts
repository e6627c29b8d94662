import { residualsOf } from "@eprnet/accuracy";
import { countLimitSets } from "@eprnet/attractors";
import { equationsOf, fieldOf, haveMixed, type SampleSet, turnsIn } from "@eprnet/dynamics";
import { columnMoments, concatenate, range, rowsWhere, takeIntegers, takeRows } from "@eprnet/kernels";
import { SCORED_HEIGHT } from "@eprnet/potentials";
import { gridSettings } from "@eprnet/potentials/forms/grid";
import { reportLosses, type StepTools } from "@eprnet/stage";
import { basinMasses, boundingBox, type Cells, findCells, type Mass } from "@eprnet/wells";
import { biasCorrections } from "./bias.ts";
import { depthDoubt, depthFinding, TOLERATED_DEPTH } from "./checks/depths.ts";
import { errorFinding, fullError } from "./checks/error.ts";
import { crossBasins, sharesFinding, sharesOf, timeStepFinding } from "./checks/samples.ts";
import { entropyProduction, type Estimate, localRates, withoutBias } from "./entropy-production.ts";
import { framesOf, freshSamples, sideBySide } from "./fresh.ts";
import { sharpen } from "./sharpen.ts";
import { freshFor, type Judgement, sampledPotential, type Trial, withinSolution } from "./trial.ts";

/** The residual costs a gradient for each variable, so it is taken at this many samples over d^1.5. */
const CORRECTION_WORK = 1.2e5;
/** Each basin gets at least this share of the fresh trajectories. */
const LEAST_SHARE = 0.02;

/** Fresh samples with more from a trajectory on the floor of each `seeded` cell, and the cell of each sample. */
function withSeeded(
  fresh: SampleSet,
  basins: Cells,
  seeded: readonly number[],
  more: (start: Float64Array) => SampleSet,
  warn: StepTools["warn"],
): { all: SampleSet; labels: Int32Array } {
  if (seeded.length === 0) return { all: fresh, labels: basins.label(fresh.points) };
  const { started, lost } = fresh.simulation!;
  const both = sideBySide(
    fresh,
    more(concatenate(seeded.map((cell) => basins.whitening.outOf(basins.minima[cell])))),
  );
  if (lost === 0) reportLosses(both, warn);
  const reached = basins.label(both.points);
  // A trajectory on its way down from a false well is no sample of the basins that it passes.
  const kept = rowsWhere(
    reached.length,
    (row) => both.trajectory[row] < started || seeded[both.trajectory[row] - started] === reached[row],
  );
  const points = takeRows(both.points, fresh.variables.length, kept);
  return {
    all: { ...both, points, trajectory: takeIntegers(both.trajectory, kept) },
    labels: takeIntegers(reached, kept),
  };
}

/** The cells' probabilities by the steady state's rates, if each cell holds an attractor. */
function measuredMasses(kinetics: Trial["kinetics"], basins: Cells): Mass[] | undefined {
  if (!kinetics) return undefined;
  const homes = basins.label(Float64Array.from(kinetics.attractors.flat()));
  const masses = basins.minima.map((_, cell) => {
    const own = kinetics.probabilities.filter((__, label) => homes[label] === cell);
    const share = own.reduce((sum, { value }) => sum + value, 0);
    return { share, error: Math.hypot(...own.map(({ value, logError }) => (value / share) * logError)) };
  });
  return masses.every(({ share }) => share > 0) ? masses : undefined;
}

export function judgeFull(given: Trial): Judgement {
  const { representation } = given.potential;
  const grid = representation.form === "grid" ? gridSettings(representation) : undefined;
  const trial = grid ? { ...given, samples: withinSolution(given) } : given;
  const { model, samples, kinetics, potential, random, tools } = trial;
  const { noise, variables } = model;
  const size = variables.length;
  const landscape = sampledPotential(model, samples, potential);
  const { evaluate } = landscape;
  const basins = findCells(landscape);
  const cells = basins.minima.length;

  const fresh = freshFor(trial);
  const { started } = fresh.simulation!;
  const snapshots = framesOf(fresh).length;
  const more = (start: Float64Array): SampleSet =>
    freshSamples(model, start, snapshots, random, { ...tools, progress: () => {} }, fresh.simulation!);
  const sampled = sharesOf(basins.label(samples.points.subarray(-size * started)), cells);
  const seeded = sampled.flatMap((share, cell) =>
    Array.from({ length: share < LEAST_SHARE ? Math.ceil(LEAST_SHARE * started) : 0 }, () => cell),
  );
  const { all, labels } = withSeeded(fresh, basins, seeded, more, tools.warn);

  const field = fieldOf(equationsOf(model));
  const masses = basinMasses(landscape, basins, all.points, labels, random);
  const residuals = residualsOf(potential, field, columnMoments(fresh.points, size).deviation);
  // The derivatives of a grid's interpolation are far less exact than its values, whose error the solver has measured.
  const doubt =
    cells < 2
      ? 0
      : grid
        ? grid.estimatedError * SCORED_HEIGHT
        : depthDoubt(landscape, basins, field, residuals, random);
  const errorOverNoise = fullError(trial, {
    fresh,
    evaluate,
    residuals: grid ? undefined : residuals,
    depthDoubt: doubt,
  });
  const findings = [
    timeStepFinding(model, samples, fresh),
    errorFinding(
      errorOverNoise,
      "Raise the trainer's iterations or widen its hidden layers, and raise the sampler's count.",
    ),
  ];
  let weights = masses;

  if (cells > 1) {
    const mixing = kinetics !== undefined || haveMixed(samples) || crossBasins(all, labels);
    // Samples from a weighted ensemble divide among the wells only as surely as its probabilities.
    const errors = sampled.map((share, cell) =>
      Math.hypot(
        1 / Math.sqrt(started * (share || 1)),
        ...(kinetics?.probabilities ?? []).flatMap(({ value, logError }, at) =>
          basins.label(Float64Array.from(kinetics!.attractors[at]))[0] === cell
            ? (logError * value) / Math.max(share, value)
            : [],
        ),
      ),
    );
    const shares = sharesFinding(
      sampled,
      masses.map(({ share }) => share),
      sampled.map((share, cell) => Math.max(1.5 / Math.sqrt(started), 3 * share * errors[cell])),
      mixing,
    );

    const bySamples = Math.max(
      ...masses.map(
        ({ share, error }, cell) =>
          Math.abs(Math.log(share / sampled[cell])) + 2 * Math.hypot(error, errors[cell]),
      ),
    );
    findings.push(depthFinding(mixing && bySamples < doubt ? bySamples : doubt));
    // A grid solution owes nothing to samples, so shares that only repeat the starts cast no doubt on it.
    if (mixing || !grid) findings.push(shares);
    const trusted = doubt <= TOLERATED_DEPTH && shares.value <= shares.limit;
    const learned = masses.map(({ share, error }) => ({
      share,
      error: Math.hypot(error, Math.min(2, doubt)),
    }));
    const counted = sampled.map((share, cell) => ({ share, error: errors[cell] }));
    weights = measuredMasses(kinetics, basins) ?? (mixing && (kinetics || !trusted) ? counted : learned);
  }
  // A ring is one cell, so only the samples can weigh its wells.
  if (turnsIn(variables) && !kinetics && !haveMixed(samples) && countLimitSets(model) > 1)
    findings.push(depthFinding(SCORED_HEIGHT));
  // Without an inverse of a, a path and its reverse are not comparable.
  if (field.singular) return { points: fresh.points, findings, errorOverNoise };
  const rates = (points: Float64Array): Float64Array => localRates(field, evaluate, noise, points);
  // Rows are drawn at random, since evenly spaced ones could fall on a few trajectories.
  const rows = random
    .shuffle(range(labels.length))
    .subarray(0, Math.ceil(CORRECTION_WORK / size / Math.sqrt(size)));
  const corrected = takeRows(all.points, size, rows);
  const corrections = biasCorrections(residuals, noise, variables, corrected);
  const meanOf = (values: Float64Array): Estimate =>
    entropyProduction(
      values,
      rows.map((row) => all.trajectory[row]),
      rows.map((row) => labels[row]),
      weights,
    );
  const together = meanOf(rates(corrected).map((local, at) => local + corrections[at]));
  const [estimate, correction] = [
    entropyProduction(rates(all.points), all.trajectory, labels, weights),
    meanOf(corrections),
  ];
  const rate = sharpen({
    estimate,
    first: all,
    // More samples do not lower the error of the correction, which is all that is left near equilibrium.
    tolerance: Math.max(trial.tolerance, correction.standardError / estimate.value),
    masses: weights,
    box: boundingBox(all.points, variables, 0.1),
    rates,
    label: basins.label,
    more,
  });
  return {
    points: fresh.points,
    findings,
    entropyProduction: withoutBias(rate, correction, together),
    errorOverNoise,
  };
}
