import {
  add,
  apply,
  constant,
  div,
  type Expression,
  fold,
  mul,
  parseFormula,
  printFormula,
  symbol,
} from "@eprnet/expressions";
import { compileFormulas, concatenate, mean, takeColumns, thinRows } from "@eprnet/kernels";
import {
  dependents,
  type Draft,
  draftEquations,
  type DraftVariable,
  freshName,
  listed,
  namesOf,
  noted,
  quoted,
  type Reaction,
  warned,
} from "@eprnet/importers";
import type { Survey } from "./survey.ts";

/** The share of a reaction's typical rate below which its noise stops falling. */
const FLOOR = 1e-4;

interface Directions {
  readonly traffic: Expression;
  readonly split: boolean;
}

/**
 * Returns a function that gives a rate's forward plus backward parts, found from the differences in its numerator, or
 * nothing if it has none. It looks into the definitions that change with the state, where a net rate is often written.
 */
function splitter({ definitions, variables }: Draft): (name: string) => Expression | undefined {
  const [moving, known] = [
    dependents(
      definitions,
      variables.map(({ name }) => name),
    ),
    new Map<string, Directions>(),
  ];
  const join = (node: Expression, [a, b]: readonly Directions[]): Directions => {
    const whole = { traffic: node, split: false };
    if (node.op === "symbol") {
      const inner =
        moving.has(node.name) && Object.hasOwn(definitions, node.name) ? directionsOf(node.name) : whole;
      return inner.split ? inner : whole;
    }
    if (node.op === "number") return node.value < 0 ? { traffic: constant(-node.value), split: true } : whole;
    if (node.op === "neg") return { traffic: a.traffic, split: true };
    if (node.op === "sub") return { traffic: add(a.traffic, b.traffic), split: true };
    if (node.op === "div") return a.split ? { traffic: div(a.traffic, node.args[1]), split: true } : whole;
    if (node.op !== "add" && node.op !== "mul") return whole;
    return a.split || b.split ? { traffic: apply(node.op, a.traffic, b.traffic), split: true } : whole;
  };
  function directionsOf(name: string): Directions {
    if (!known.has(name)) known.set(name, fold([parseFormula(definitions[name])], join)[0]);
    return known.get(name)!;
  }
  return (name) => (directionsOf(name).split ? directionsOf(name).traffic : undefined);
}

/** The mean size of each formula near the attractors, where a rate that vanishes on them does not. */
function typicalValues(
  draft: Draft,
  formulas: readonly Expression[],
  { attractors, scales }: Survey,
): number[] {
  const { variables, resolve } = draftEquations(draft);
  const states = thinRows(concatenate(attractors.map((attractor) => attractor.states)), scales.length, 200);
  const near = states.map((value, at) => 0.99 * value + 0.01 * scales[at % scales.length]);
  const values = compileFormulas(
    formulas.map((formula) => resolve(printFormula(formula))),
    variables,
  )(near);
  return formulas.map(
    (_, at) => mean(takeColumns(values, formulas.length, [at]).filter(Number.isFinite)) || 0,
  );
}

/**
 * The chemical Langevin equation, dx = Σⱼ νⱼ (vⱼ dt + √(vⱼ/Ω) dwⱼ), as D = 1/2Ω and σᵢⱼ = νᵢⱼ√vⱼ. Where a rate
 * vanishes so would the noise, and the losses need a = σσᵀ to be positive definite, so vⱼ has a floor.
 * Ω counts the molecules in one unit of `reference`.
 */
export function withLangevinNoise(
  draft: Draft,
  survey: Survey,
  volume: number,
  reference: DraftVariable,
): Draft {
  const { variables, definitions } = draft;
  const reactions = draft.reactions!.filter(
    ({ name, changes }) =>
      Object.hasOwn(definitions, name) && variables.some((variable) => Object.hasOwn(changes, variable.name)),
  );
  const bothWays = splitter(draft);
  const split = reactions.map(({ name, reversible }) => (reversible ? bothWays(name) : undefined));
  const traffic = reactions.map(({ name }, at) => apply("abs", split[at] ?? symbol(name)));
  const typical = typicalValues(draft, traffic, survey);

  const taken = new Set(namesOf(draft));
  const size = reference.size === undefined ? constant(1) : symbol(reference.size);
  const amplitudes = reactions.map(({ name }, at): [string, string] => {
    const floored = apply("max", traffic[at], constant(Number((FLOOR * typical[at]).toPrecision(2))));
    return [
      freshName(`${name}_noise`, (candidate) => taken.has(candidate)),
      printFormula(apply("sqrt", mul(size, floored))),
    ];
  });
  const entry = (name: string, { changes }: Reaction, at: number): string =>
    Object.hasOwn(changes, name)
      ? printFormula(mul(parseFormula(changes[name]), parseFormula(quoted(amplitudes[at][0]))))
      : "0";

  const noisy = noted(
    {
      ...draft,
      definitions: { ...definitions, ...Object.fromEntries(amplitudes) },
      noise: 1 / (2 * volume),
      diffusion: variables.map(({ name }) => reactions.map((reaction, at) => entry(name, reaction, at))),
    },
    `The noise is that of the chemical Langevin equation, with D = 1/(2Ω) and Ω = ${volume} molecules in one unit of ${reference.name}. ` +
      `So that the noise never vanishes, a reaction's rate counts in it as at least ${FLOOR} of its typical value.`,
  );
  const twoWay = reactions.filter((_, at) => split[at]).map(({ name }) => name);
  if (twoWay.length === 0) return noisy;
  return warned(
    noisy,
    "reversible-split",
    `The rate laws of ${listed(twoWay)} were split at their minus signs into two directions, which both make noise. ` +
      'If one of them runs only one way, mark it reversible="false".',
  );
}
