import { logStationary } from "@eprnet/attractors";
import type { Attractor, Transition } from "@eprnet/stage/kinds/analysis";

/** The largest change of a rate's logarithm in a central difference. */
const STEP = 1e-4;

/**
 * A function from the slopes of the actions of some direct transitions to those of ln P of some attractors, in a chain
 * that jumps at the rates e^(−S/D). The rates out of each attractor are scaled so that the chain has the probabilities
 * that were found. For two that gives d ln P₁ = P₂ (dS₁₂ − dS₂₁)/D. The slopes are NaN if the chain is in parts.
 */
export function probabilitySlopes(
  attractors: readonly Attractor[],
  transitions: readonly Transition[],
  noise: number,
): (actionSlopes: readonly number[]) => number[] {
  const links = attractors.map((a) =>
    attractors.map((b) => transitions.findIndex(({ from, to }) => from === a.name && to === b.name)),
  );
  const bare = links.map((row) => row.map((at) => (at < 0 ? -Infinity : -transitions[at].action! / noise)));
  const logs = logStationary(bare);
  const isWeighed = attractors.every(({ probability }) => probability);
  const rates = bare.map((row, from) =>
    row.map((rate) => (isWeighed ? rate + logs[from] - Math.log(attractors[from].probability!) : rate)),
  );
  return (slopes) => {
    const step = STEP / (Math.max(...slopes.map(Math.abs)) / noise || 1);
    const [above, below] = [step, -step].map((shift) =>
      logStationary(
        rates.map((row, from) =>
          row.map((rate, to) => rate - (shift * (slopes[links[from][to]] ?? 0)) / noise),
        ),
      ),
    );
    return above.map((log, at) => (log - below[at]) / (2 * step));
  };
}
