import {
  Bins,
  closing,
  columnMoments,
  dot,
  leastBy,
  oneThread,
  Random,
  range,
  takeRows,
} from "@eprnet/kernels";
import { LinearisedRows, type Network, networkEvaluator, regress, type Term } from "@eprnet/network";
import { binCoverage, type PotentialFunction } from "@eprnet/potentials";
import type { StepTools } from "@eprnet/stage";
import type { Projection } from "@eprnet/views";
import { boundingBox } from "@eprnet/wells";
import { inputsFor } from "../dimension.ts";
import { type Fit, historyOf, type Problem } from "../fit.ts";
import { hjbShape } from "../losses.ts";
import type { TrainerParameters } from "../parameters.ts";
import { Loss } from "../terms.ts";
import { slopeShape, valueShape } from "../weighted-rows.ts";
import { beyondSamples } from "./beyond.ts";
import { forceTermsAt } from "./force-terms.ts";
import { countRows, resolvingSide, usefulBins, weightRows } from "./histogram.ts";

/** The small network follows less of the noise, and so extrapolates better where it is enough. */
const SIZES = [
  [6, 6],
  [16, 16],
];
const ROUNDS = 60;
const ROWS_WITH_FORCE = 1200;

/** Until the last rounds, at most this many of the bins' counts enter. They find the shape, and all of them then refine it. */
const [ROUGH_ROWS, LAST_ROUNDS] = [6000, 10];

interface Candidate {
  readonly network: Network;
  readonly losses: Array<Record<"P-EPR" | "P-HJB" | "density", number>>;
  readonly criterion: number;
  /** The mean square of the bins' residuals, in their standard errors. */
  readonly misfit: number;
}

/**
 * The reduced potential from three kinds of evidence in the same binned samples, each weighted by the inverse
 * of its sampling variance: P-EPR, P-HJB with the projected force, and the counts themselves. The first two
 * are sharper where the drift is near a gradient; the counts, where it circulates far faster than it climbs.
 * `scatter` is the root mean square of F_z(x) − G(z) in the norm of a⁻¹, infinite if a has no inverse. `joined` has weighted samples too.
 */
export function fitReduced(
  problem: Problem,
  scatter: number,
  joined: Projection | undefined,
  settings: TrainerParameters,
  { threads, progress }: StepTools,
): Fit {
  const { field, noise, samples, variables } = problem;
  const size = field.dimension;
  const { points, weights } = { weights: undefined, ...(joined ?? samples) };
  const box = boundingBox(points, variables, 0.02);
  const bins = new Bins(points, box, resolvingSide(samples.points, box), weights);
  const coverage = binCoverage(bins);
  const beyond = joined?.gaussians && beyondSamples(problem, joined.gaussians, coverage);
  // An empty bin beside a few weighted samples is no evidence of a wall.
  const used = beyond ? bins.holding(2) : usefulBins(bins);
  const centres = takeRows(bins.centres, size, used);
  const densityRows = (weights ? weightRows : countRows)(bins, used, noise);
  const occupied = takeRows(bins.centres, size, bins.holding(1));
  const { mean: centre, deviation } = columnMoments(occupied, size);

  const stride = Math.ceil(used.length / ROWS_WITH_FORCE);
  const [fitted, unseen] = [0, stride >> 1].map((offset) =>
    used.filter((_, index) => index % stride === offset),
  );
  const [fittedForce, unseenForce] = [fitted, unseen].map((picked) =>
    forceTermsAt(problem, scatter, bins, picked, stride),
  );

  const loss = new Loss({
    "P-EPR": { ...slopeShape, capacity: size * fitted.length },
    "P-HJB": { ...hjbShape(field), capacity: fitted.length },
    density: { ...valueShape, capacity: used.length },
    beyond: { ...slopeShape, capacity: beyond?.term.strength ?? 0 },
  });

  const someBins = new Random("bins", settings.seed).shuffle(range(used.length)).slice(0, ROUGH_ROWS).sort();

  function terms(evaluate: PotentialFunction, early: boolean, rough: boolean, withForce: boolean): Term[] {
    const density = densityRows(evaluate(centres), early);
    const force = withForce ? fittedForce(evaluate) : undefined;
    return loss.terms({
      "P-EPR": force?.["P-EPR"],
      // It joins once the other two have put V on the true branch.
      "P-HJB": early ? undefined : force?.["P-HJB"],
      density: {
        rows: { ...density, points: centres, valueFactor: density.weight.map(() => 1 / noise) },
        chosen: rough ? someBins : undefined,
        strength: settings.densityWeight * used.length,
      },
      beyond: beyond?.term,
    });
  }

  /** Taken between the fitted bins. Each of those stands for several, so following their noise gains more than Akaike's price. */
  function forceChiSquare({ architecture, parameters }: Network, evaluate: PotentialFunction): number {
    return closing(
      new LinearisedRows({ architecture, layouts: loss.layouts, precision: "f32", threads: oneThread }),
      (rows) => {
        rows.load(loss.terms(unseenForce(evaluate)));
        const residuals = rows.residuals(parameters);
        return dot(residuals, residuals);
      },
    );
  }

  const rounds = Math.min(ROUNDS, settings.iterations);
  const sizes = settings.hidden ? [settings.hidden] : beyond ? SIZES.slice(-1) : SIZES;
  function fitWith(hidden: readonly number[], withForce: boolean, report: StepTools["progress"]): Candidate {
    const architecture = {
      centre,
      scale: deviation,
      ...inputsFor(variables, true),
      hidden,
      outputScale: Math.max(5, (beyond?.height ?? 0) / 4) * noise,
    };
    const evaluator = networkEvaluator(architecture, 1, oneThread, "f32");
    const losses: Array<ReturnType<typeof loss.byName>> = [];
    const network = regress({
      architecture,
      layouts: loss.layouts,
      rounds,
      terms: (parameters, round) =>
        terms(
          (where) => evaluator.evaluate(parameters, where),
          round < rounds / 4,
          round < rounds - LAST_ROUNDS,
          withForce,
        ),
      observe(round, each) {
        losses.push(loss.byName(each));
        report((round + 1) / rounds);
      },
      random: new Random("potential-trainer", settings.seed),
      threads,
    });
    const misfit = losses.at(-1)!.density;
    const ofForce = withForce
      ? forceChiSquare(network, (where) => evaluator.evaluate(network.parameters, where))
      : 0;
    const chiSquare = ofForce + settings.densityWeight * used.length * misfit;
    // Akaike's criterion: the error to expect on fresh samples.
    return { network, losses, criterion: chiSquare + 2 * network.parameters.length, misfit };
  }
  // About the floor of a thread the force is the small difference of huge ones, and its error adds up along a climb.
  const hasForce =
    !joined?.view.coordinates.derived?.some(({ isOffset }) => isOffset) || settings.densityWeight === 0;
  const joint = leastBy(
    sizes.map((hidden, index) =>
      fitWith(hidden, hasForce, (fraction) => progress((index + fraction) / sizes.length)),
    ),
    ({ criterion }) => criterion,
  );
  // On a fast, thinly visited branch the projected force can be far worse than its scatter says. The counts then miss
  // the joint fit by more than chance, and are taken alone if that gains more than Akaike's price for a whole network.
  const isDisputed = !weights && scatter < Infinity && settings.densityWeight >= 1 && joint.misfit > 1;
  const alone = isDisputed ? fitWith(sizes.at(-1)!, false, () => {}) : undefined;
  const gain = alone ? (used.length * (joint.misfit - alone.misfit)) / Math.max(1, alone.misfit) : 0;
  const best = alone && gain > 2 * alone.network.parameters.length ? alone : joint;
  const { network, losses } = best;
  const method =
    scatter === Infinity || !hasForce || best === alone
      ? "a fit to the samples' density"
      : settings.densityWeight > 0
        ? "P-EPR, P-HJB and the samples' density"
        : "P-EPR and P-HJB";
  return {
    network,
    method,
    history: historyOf("iteration", ["P-EPR", "P-HJB", "density"], losses),
    coverage,
    extent: beyond?.extent,
  };
}
