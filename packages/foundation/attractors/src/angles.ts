import type { Equations } from "@eprnet/dynamics";
import { differentiate, type Expression, fold, symbolsOf } from "@eprnet/expressions";
import { compileFormulas, rowsOf } from "@eprnet/kernels";

const PERIODS: Readonly<Partial<Record<Expression["op"], number>>> = {
  sin: 2 * Math.PI,
  cos: 2 * Math.PI,
  tan: Math.PI,
  floor: 1,
};
const MOST_MULTIPLES = 6;

/**
 * For each variable, the shift that leaves the drift as it is, or 0 if there is none. The formulas suggest
 * shifts, and `probes`, which are states of the model, test them.
 */
export function turnsOf(equations: Equations, probes: Float64Array): number[] {
  const { variables, drift } = equations;
  const longest = new Map<string, number>();
  fold(drift, (node) => {
    const period = PERIODS[node.op];
    if (period === undefined || !("args" in node)) return;
    for (const name of symbolsOf(node.args[0])) {
      const [slope] = differentiate(node.args, name);
      if (slope.op === "number" && slope.value !== 0)
        longest.set(name, Math.max(longest.get(name) ?? 0, period / Math.abs(slope.value)));
    }
  });
  const rates = longest.size > 0 ? compileFormulas(drift, variables) : undefined;
  return variables.map((name, axis) => {
    const repeatsAfter = (turn: number): boolean =>
      rowsOf(probes, variables.length).every((probe) => {
        const [here, round, aside] = [0, 1, 0.37].map((share) =>
          rates!(probe.with(axis, probe[axis] + share * turn)),
        );
        return here.every(
          (rate, row) => !(Math.abs(round[row] - rate) > 1e-9 * (Math.abs(rate) + Math.abs(aside[row]))),
        );
      });
    const turns = Array.from(
      { length: longest.has(name) ? MOST_MULTIPLES : 0 },
      (_, at) => (at + 1) * longest.get(name)!,
    );
    return turns.find(repeatsAfter) ?? 0;
  });
}
