import { differentiateByEach, type Expression, isConstant, mul, sum, symbolsOf } from "@eprnet/expressions";
import type { Equations } from "./equations.ts";

/** Noise in Stratonovich's sense adds D Σⱼₖ σⱼₖ ∂ⱼσᵢₖ to Itô's drift, in any coordinates. This is the sum, unless it vanishes. */
export function stratonovichDrift(
  names: readonly string[],
  diffusion: Equations["diffusion"],
): Expression[] | undefined {
  if (!diffusion) return undefined;
  const drift = diffusion.map((row) => {
    const sources = [...row.keys()].filter((source) => symbolsOf(row[source]).size > 0);
    const entries = sources.map((source) => row[source]);
    return sum(
      differentiateByEach(entries, names).flatMap((slopes, axis) =>
        slopes.map((slope, at) => mul(diffusion[axis][sources[at]], slope)),
      ),
    );
  });
  return drift.some((term) => !isConstant(term, 0)) ? drift : undefined;
}
