import { reflectInside } from "@eprnet/dynamics";
import { concatenate, mean, quantile, type Random, thinRows } from "@eprnet/kernels";
import type { PotentialFunction } from "@eprnet/potentials";
import mixtureForm, { gaussianMixtureRepresentation } from "@eprnet/potentials/forms/gaussian-mixture";
import type { Problem } from "../fit.ts";
import type { Ground } from "../ground.ts";
import { Pool } from "../pool.ts";
import { jitter, type WeightedRows } from "../weighted-rows.ts";
import { fitMixture } from "./mixture.ts";

const MOST_POINTS = 30_000;
/** The sketch is believed where this share of the samples lie. Beyond that rim it is known only to rise. */
const BELIEVED = 0.99;

/** A component costs variables² for each point. */
const componentsFor = (size: number): number => (size <= 6 ? 64 : size <= 12 ? 32 : 16);

/** A height above the rim, in D, that grows only with the logarithm past `knee`: a Gaussian's tail is too steep. */
const eased = (height: number, knee: number): number => knee * Math.log1p(height / knee);

/** −D ln q for a Gaussian mixture q of the samples. It is rough, but never on a false branch of the HJB equation. */
export class Sketch {
  readonly evaluate: PotentialFunction;
  private readonly rim: number;
  private readonly steady: Pool;

  constructor(
    private readonly problem: Problem,
    private readonly ground: Ground,
    random: Random,
  ) {
    const { samples, noise } = problem;
    const size = samples.variables.length;
    const points = thinRows(samples.points, size, MOST_POINTS);
    const components = fitMixture(points, size, componentsFor(size), random);
    this.evaluate = mixtureForm.compile(gaussianMixtureRepresentation(components, noise), samples.variables);
    this.rim = quantile(this.evaluate(thinRows(points, size, 3000)).value, BELIEVED);
    this.steady = new Pool([thinRows(points, size, 10_000)], size, size <= 3 ? 1 : 0);
  }

  /**
   * Rows that draw V towards the sketch, in D, up to a constant. Beyond the rim they shape V's first tails
   * when `shaping`, and otherwise only keep V from sinking there.
   */
  rows(count: number, current: PotentialFunction, shaping: boolean, random: Random): WeightedRows {
    const { noise, variables } = this.problem;
    const { ladder } = this.ground;
    const shaken = jitter(this.ground, ladder.draw(count / 4, random), random);
    const points = concatenate([
      this.steady.draw(count / 2, random),
      ladder.draw(count / 4, random),
      reflectInside(variables, shaken),
    ]);
    const targets = this.evaluate(points)
      .value.map((value) => (value - this.rim) / noise)
      .map((height) => (height < 0 ? height : eased(height, shaping ? 30 : 6)));
    const excess = current(points).value.map((value, row) => value / noise - targets[row]);
    const shift = mean(excess.filter((_, row) => targets[row] < 0));
    return {
      points,
      valueFactor: targets.map(() => 1 / noise),
      constant: targets.map((target) => -target - shift),
      weight: targets.map((target, row) =>
        target < 0 ? 1 : shaping ? 1 / (1 + target / 3) : 0.5 * Number(excess[row] < shift),
      ),
    };
  }
}
