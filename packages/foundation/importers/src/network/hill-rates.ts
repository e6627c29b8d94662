import { quoted } from "../draft.ts";
import type { Source } from "../source.ts";

export interface Gene {
  readonly name: string;
  readonly activators: readonly string[];
  readonly repressors: readonly string[];
}

export interface HillNetwork {
  readonly parameters: Record<string, number>;
  /** One formula for each gene. */
  readonly drifts: string[];
  /** The rate law in words. */
  readonly law: string;
}

const DEFAULTS = { a: 1, b: 1, k: 1, S: 0.5, n: 4, g: 0 };
type Role = keyof typeof DEFAULTS;

/**
 * Additive Hill rates: x′ = g − kx + Σ a·yⁿ/(Sⁿ + yⁿ) over activators y + Σ b·Sⁿ/(Sⁿ + yⁿ) over repressors.
 * A name in `given` such as k_GENE or a_SOURCE_TARGET replaces the shared value for that gene or edge.
 * The result holds those of `given` that the rates use.
 */
export function hillNetwork(genes: readonly Gene[], given: Readonly<Record<string, number>>): HillNetwork {
  const taken = new Set(genes.map(({ name }) => name));
  const shared = (role: Role): string => (taken.has(role) ? `hill_${role}` : role);
  const roles = Object.keys(DEFAULTS) as Role[];
  const parameters = Object.fromEntries(
    roles.map((role) => [shared(role), given[shared(role)] ?? DEFAULTS[role]]),
  );

  function parameter(role: Role, ...owners: readonly string[]): string {
    const own = [role, ...owners].join("_");
    if (!Object.hasOwn(given, own) || taken.has(own)) return shared(role);
    parameters[own] = given[own];
    return quoted(own);
  }

  function edge(role: "a" | "b", source: string, target: string): string {
    const exponent = parameter("n", source, target);
    const [level, threshold] = [quoted(source), parameter("S", source, target)].map(
      (base) => `${base}^${exponent}`,
    );
    return `${parameter(role, source, target)}*${role === "a" ? level : threshold}/(${threshold} + ${level})`;
  }

  const drifts = genes.map(({ name, activators, repressors }) =>
    [
      `${parameter("g", name)} - ${parameter("k", name)}*${quoted(name)}`,
      ...activators.map((source) => edge("a", source, name)),
      ...repressors.map((source) => edge("b", source, name)),
    ].join(" + "),
  );
  const [a, b, k, S, n, g] = roles.map(shared);
  const law =
    `Each gene x changes at the rate ${g} - ${k}*x, plus ${a}*y^${n}/(${S}^${n} + y^${n}) for each activator y ` +
    `and ${b}*${S}^${n}/(${S}^${n} + y^${n}) for each repressor y.`;
  return { parameters, drifts, law };
}

/** Rewrites a network's rates so that they use any parameter of one gene or edge that the user sets. */
export function withOwnRates(source: Source, given: Readonly<Record<string, number>>): Source {
  const { draft, genes } = source;
  if (!genes?.length) return source;
  const { parameters, drifts } = hillNetwork(genes, { ...draft.parameters, ...given });
  const variables = draft.variables.map((variable, axis) => ({
    ...variable,
    drift: drifts[axis] ?? variable.drift,
  }));
  return { ...source, draft: { ...draft, variables, parameters: { ...parameters, ...draft.parameters } } };
}
