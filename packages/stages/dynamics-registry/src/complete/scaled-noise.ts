import { type Draft, listed, noted, quoted } from "@eprnet/importers";
import {
  closing,
  columnMoments,
  concatenate,
  leastBy,
  mean,
  quantile,
  takeColumns,
  thinRows,
  type Threads,
} from "@eprnet/kernels";
import { noiseForBarriers } from "./barrier-noise.ts";
import { confiningNoise } from "./confinement.ts";
import { Pilot, type PilotRun } from "./pilot.ts";
import type { Survey } from "./survey.ts";

/** The widest variable's spread about a lone attractor, as a share of its scale. */
const SPREAD = 0.06;
/** A ring needs less, or its hole fills. */
const RING_SPREAD = 0.045;
/** Noise can fire a relaxation oscillator early. The ring must keep this share of its variance. */
const RING_KEPT = 0.7;
/** With several attractors and no known barriers, noise is too strong once this share of a pilot run changes basin. */
const CROSSING = 0.25;
/** The spread at which it then stops if the barriers are unknown, and the most that they may ask for. */
const [WIDE_SPREAD, WIDEST_SPREAD] = [0.15, 0.5];
/** For a logarithm, that share is of at least this much, so that it may always spread by a factor e². */
const LOGARITHMIC_SCALE = 4;
/** On a ring no variable is held tighter than this share of its scale, which a plot could not show. */
const NARROWEST = 0.015;

/** While a last pilot loses trajectories the noise falls by this factor, at most so often. */
const [FALL, MOST_FALLS] = [30, 6];

/** The scales of a symmetric cycle differ by this share, since its points are only so close to its extremes. */
const SAME_FACTOR = 5e-4;

/** A probability goes as exp(−U/D), so fewer digits would make it depend on the units. */
const rounded = (value: number): number => Number(value.toPrecision(6));

const diagonal = ({ variables }: Draft, sizes: readonly number[]): string[][] =>
  variables.map(({ name, scale, knee }, row) =>
    sizes.map((size, column) =>
      row !== column
        ? "0"
        : scale === "log"
          ? `${size}*${knee ? `(${quoted(name)} + ${knee})` : quoted(name)}`
          : String(size),
    ),
  );

const hasRing = ({ attractors }: Survey): boolean => attractors.some(({ variances }) => variances);

/** Each variable's scale. Logarithms share one unit, and one that spans many decades would lose its well, so off a ring they share a factor. */
function factorsFor({ variables }: Draft, survey: Survey): number[] {
  const spans = survey.scales.filter((_, axis) => variables[axis].scale);
  const shared =
    hasRing(survey) || survey.attractors.length < 2 ? undefined : Math.exp(mean(spans.map(Math.log)));
  return variables.map(({ scale }, axis) =>
    rounded(
      scale ? (shared ?? survey.scales[axis]) : (survey.scarce[axis] ? survey.high : survey.scales)[axis],
    ),
  );
}

/** Whether the noise throws trajectories out, or shrinks a lone ring. */
function isTooStrong({ samples, lost }: PilotRun, survey: Survey): boolean {
  const { attractors, scales } = survey;
  if (lost > 0.1) return true;
  if (!hasRing(survey) || attractors.length > 1) return false;
  const { deviation } = columnMoments(concatenate(samples.map(({ state }) => state)), scales.length);
  const [noisy, quiet] = [deviation.map((spread) => spread ** 2), [...attractors[0].variances!]].map(
    (variances) => variances.reduce((total, variance, axis) => total + variance / scales[axis] ** 2, 0),
  );
  return noisy < RING_KEPT * quiet;
}

function isEnough(
  run: PilotRun,
  { variables }: Draft,
  survey: Survey,
  extent: number,
  knowsBarriers: boolean,
): boolean {
  if (isTooStrong(run, survey)) return true;
  const [{ samples }, { attractors, scales }, ring] = [run, survey, hasRing(survey)];
  const squares = new Float64Array(scales.length);
  let crossed = 0;
  for (const { origin, home, offset } of samples) {
    if (home !== origin) crossed++;
    offset.forEach((value, axis) => (squares[axis] += value ** 2));
  }
  if (knowsBarriers)
    variables.forEach(
      ({ scale }, axis) => (squares[axis] *= scale ? Math.min(1, scales[axis] / LOGARITHMIC_SCALE) ** 2 : 1),
    );
  const spread = Math.sqrt(Math.max(...squares) / samples.length) / extent;
  // Shallow wells drain at the noise that shows the deep ones.
  if (!knowsBarriers && crossed > CROSSING * samples.length) return true;
  const widest = knowsBarriers ? WIDEST_SPREAD : WIDE_SPREAD;
  return spread > (attractors.length > 1 ? (ring ? SPREAD : widest) : ring ? RING_SPREAD : SPREAD);
}

/**
 * Each variable's factor on the noise, raised where the drift would hold it to a thin layer along a ring. A
 * variable that relaxes at the rate λ has the width σ√(D/λ).
 */
function widened(
  survey: Survey,
  { samples, reach }: PilotRun,
  noise: number,
  sizes: readonly number[],
  pilotWith: (factors: readonly number[]) => Pilot,
): readonly number[] {
  if (samples.length === 0) return sizes;
  const count = sizes.length;
  const { jacobian, space } = survey.search.field;
  const jacobians = jacobian(
    space.fromModel(thinRows(concatenate(samples.map(({ state }) => state)), count, 200)),
  );
  const least = sizes.map((_, axis) => {
    const rate = -quantile(takeColumns(jacobians, count ** 2, [axis * (count + 1)]), 0.25);
    return NARROWEST * (survey.high[axis] - survey.low[axis]) * Math.sqrt(Math.max(0, rate) / noise) || 0;
  });
  for (const shares = [1, 0.6, 0.35]; shares.length > 0;) {
    // Less than twice as much would not be worth the odd numbers.
    const raised = sizes.map((size, axis) =>
      shares[0] * least[axis] > 2 * size ? rounded(shares[0] * least[axis]) : size,
    );
    if (raised.every((size, axis) => size === sizes[axis])) break;
    const run = closing(pilotWith(raised), (pilot) => pilot.run(noise));
    // Steps must resolve the noise on a fast variable, and may then be too short to get round the ring.
    if (run.reach < reach / 2) least[leastBy([...sizes.keys()], (axis) => sizes[axis] / raised[axis])] = 0;
    else if (isTooStrong(run, survey)) shares.shift();
    else return raised;
  }
  return sizes;
}

/**
 * Noise in proportion to each variable's scale, and strong enough to show the shape of the landscape. It follows from
 * the attractors alone, so it is the same in any units.
 */
export function withScaledNoise(start: Draft, survey: Survey, threads: Threads): Draft {
  const hasLogarithms = start.variables.some(({ scale }) => scale);
  // Itô's noise would drag each logarithm down by Dσ², which at a spread of decades outweighs the model's own rates.
  const draft: Draft = hasLogarithms ? { ...start, calculus: "stratonovich" } : start;
  const { attractors, low, high, scales } = survey;
  const [usual, most] = [factorsFor(draft, survey), confiningNoise(survey)];
  const confined = (factors: readonly number[], noise = 0): number[] =>
    factors.map((factor, axis) => Math.min(factor, rounded(Math.sqrt(most[axis] / noise))));
  // A small ring or a close pair of wells must not drown in noise that suits their distance from zero.
  const lone = attractors.length === 1 && !hasRing(survey);
  const extent = lone
    ? 1
    : Math.max(0.1, Math.min(1, Math.max(...scales.map((scale, axis) => (high[axis] - low[axis]) / scale))));
  // A linear well of rate λ has the variance D/λ.
  const guess = Math.exp(mean(attractors.map(({ rate }) => Math.log(rate)))) * (SPREAD * extent) ** 2;
  const withFactors = (factors: readonly number[]): Draft => ({
    ...draft,
    diffusion: diagonal(draft, factors),
  });
  let aim = noiseForBarriers(withFactors(usual), survey);
  if (confined(usual, aim).some((factor, axis) => factor < usual[axis]))
    aim = noiseForBarriers(withFactors(confined(usual, aim)), survey);
  const sizes = confined(usual, aim);
  const pilotWith = (factors: readonly number[]): Pilot => new Pilot(withFactors(factors), survey, threads);
  const { chosen, factors } = closing(pilotWith(sizes), (pilot) => {
    const isTooMuch = (trial: number): boolean =>
      isEnough(pilot.run(trial), draft, survey, extent, aim !== undefined);
    let [weak, strong] = !aim ? [guess / 100, guess * 20] : isTooMuch(aim) ? [aim / 300, aim] : [aim, aim];

    for (let halving = 0; halving < 5 && weak < strong; halving++) {
      const middle = Math.sqrt(weak * strong);
      if (isTooMuch(middle)) strong = middle;
      else weak = middle;
    }
    let noise = Math.sqrt(weak * strong);
    // Where some states run away, the way there may be slower than a short pilot, and call for far less noise than the guess.
    for (let fall = 0; fall < MOST_FALLS && survey.search.tally.escaped > 0 && pilot.losesAny(noise); fall++)
      noise /= FALL;

    const wide = hasRing(survey) ? widened(survey, pilot.run(noise), noise, sizes, pilotWith) : sizes;
    return { chosen: noise, factors: confined(wide, noise) };
  });

  // A factor that all the variables share goes into D, which changes nothing but how the noise reads.
  const same = factors.every((factor) => Math.abs(factor / factors[0] - 1) < SAME_FACTOR);
  const noise = rounded(same ? chosen * factors[0] ** 2 : chosen);
  const names = draft.variables.map(({ name }) => name);
  const [raised, lowered] = [1, -1].map((sign) =>
    names.filter((_, axis) => sign * (factors[axis] - usual[axis]) > 0),
  );
  const each = listed(
    names.map((name, axis) => `${name} ${factors[axis]}`),
    60,
  );
  const form = same
    ? `the same for every variable${hasLogarithms ? ", or for its logarithm" : ""}`
    : `with each variable's noise √(2D) times its scale${hasLogarithms ? ", or one for its logarithm" : ""} (${each})`;
  const changes = [
    raised.length > 0 &&
      ` The factor is raised for ${listed(raised)}, which would otherwise keep to a layer too thin to draw.`,
    lowered.length > 0 &&
      ` The factor is lowered for ${listed(lowered)}, which would otherwise stray far from every attractor.`,
  ].filter(Boolean);
  return noted(
    { ...(same ? draft : withFactors(factors)), noise },
    `The file gives no noise, so D = ${noise} was chosen, ${form}.${changes.join("")} It is chosen to show the landscape's shape and is ` +
      "no measured value. --noise-scale K multiplies it.",
  );
}
