import { constant, type Expression, fold, gradientOf, substitute, symbolsOf } from "@eprnet/expressions";

/** 0 for a formula free of the sources, 1 for one that is linear in them, and more otherwise. */
function degreeIn(formula: Expression, sources: readonly string[]): number {
  return fold<number>([formula], (node, degrees) => {
    if (node.op === "symbol") return sources.includes(node.name) ? 1 : 0;
    const highest = Math.max(0, ...degrees);
    if (node.op === "mul") return degrees[0] + degrees[1];
    const linear =
      ["add", "sub", "neg"].includes(node.op) ||
      (node.op === "div" && degrees[1] === 0) ||
      (node.op === "if" && degrees[0] === 0);
    return linear ? highest : Math.min(2, 2 * highest);
  })[0];
}

/**
 * Returns a function that splits a rate F + Σ σₖwₖ into F and σ, or gives nothing when the rate is not of that
 * form. `fixed` holds the file's fixed variables, through which the sources wₖ may enter.
 */
export function noiseSplitter(
  sources: readonly string[],
  fixed: ReadonlyMap<string, Expression>,
): (rate: Expression) => { drift: Expression; row: Expression[] } | undefined {
  const noisy = new Map<string, Expression>();
  const writtenOut = (formula: Expression): Expression => substitute(formula, (name) => noisy.get(name));
  // XPPAUT works fixed variables out in the order of the file.
  for (const [name, formula] of sources.length > 0 ? fixed : []) {
    if ([...symbolsOf(formula)].some((used) => sources.includes(used) || noisy.has(used)))
      noisy.set(name, writtenOut(formula));
  }
  return (rate) => {
    const whole = writtenOut(rate);
    if (degreeIn(whole, sources) > 1) return undefined;
    return {
      drift: substitute(whole, (name) => (sources.includes(name) ? constant(0) : undefined)),
      row: gradientOf(whole, sources),
    };
  };
}
