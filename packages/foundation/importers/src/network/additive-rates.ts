import { quoted } from "../draft.ts";
import { type Gene, type NetworkRates, RateParameters } from "./genes.ts";

const DEFAULTS = { a: 1, b: 1, k: 1, S: 0.5, n: 4, g: 0 };

/** x′ = g − kx + Σ a·yⁿ/(Sⁿ + yⁿ) over activators y + Σ b·Sⁿ/(Sⁿ + yⁿ) over repressors. */
export function additiveRates(
  genes: readonly Gene[],
  given: Readonly<Record<string, number>>,
  links = false,
): NetworkRates {
  const parameters = new RateParameters(genes, DEFAULTS, given, links);

  function edge(role: "a" | "b", source: string, target: string): string {
    const exponent = parameters.symbol("n", source, target);
    const [level, threshold] = [quoted(source), parameters.symbol("S", source, target)].map(
      (base) => `${base}^${exponent}`,
    );
    return `${parameters.symbol(role, source, target)}*${role === "a" ? level : threshold}/(${threshold} + ${level})`;
  }

  const drifts = genes.map(({ name, activators, repressors }) =>
    [
      `${parameters.symbol("g", name)} - ${parameters.symbol("k", name)}*${quoted(name)}`,
      ...activators.map((source) => edge("a", source, name)),
      ...repressors.map((source) => edge("b", source, name)),
    ].join(" + "),
  );
  const [a, b, k, S, n, g] = Object.keys(DEFAULTS).map((role) => parameters.shared(role));
  const law =
    `Each gene x changes at the rate ${g} - ${k}*x, plus ${a}*y^${n}/(${S}^${n} + y^${n}) for each activator y ` +
    `and ${b}*${S}^${n}/(${S}^${n} + y^${n}) for each repressor y.`;
  return { parameters: parameters.values, follows: parameters.follows, drifts, law };
}
