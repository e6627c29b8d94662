import { reflectInside } from "@eprnet/dynamics";
import { concatenate } from "@eprnet/kernels";
import { towards } from "../../density-rows.ts";
import { jitter, type WeightedRows } from "../../weighted-rows.ts";
import type { Iteration } from "../study.ts";

/** The mixture is believed where this share of the samples lie. Beyond that rim it is known only to rise. */
const BELIEVED = 0.99;

/** Past this many D above the rim, the first V rises only with the logarithm: a Gaussian's tail is too steep. */
const KNEE = 30;

/** Rows for V = −D ln g, where g is the samples' mixture. It is rough, but has every well and slow mode nearly right. */
export function mixtureRows(iteration: Iteration, count: number): WeightedRows {
  const { problem, domain, evidence, random } = iteration;
  const rim = evidence.rim(BELIEVED);
  const points = concatenate([
    domain.steady.draw(count / 2, random),
    domain.allLevels.draw(count / 4, random),
    reflectInside(problem.variables, jitter(domain, domain.allLevels.draw(count / 4, random), random)),
  ]);
  const sampled = evidence.sampled.at(points).logDensity;
  const steady = evidence.wells.length > 1 ? evidence.steady.at(points).logDensity : sampled;
  const eased = sampled.map((log) => (log > rim ? rim - log : KNEE * Math.log1p((rim - log) / KNEE)));
  const targets = eased.map((height, row) => height + sampled[row] - steady[row]);
  return towards(
    iteration,
    points,
    targets,
    eased.map((height) => 1 / (1 + Math.max(0, height) / 3)),
  );
}
