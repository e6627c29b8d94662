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
  type Draft,
  draftEquations,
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

/** A rate as forward less backward, found from the differences in its numerator; nothing if it has none. */
function bothWays(rate: Expression): Expression | undefined {
  const [{ traffic, split }] = fold<{ traffic: Expression; split: boolean }>([rate], (node, [a, b]) => {
    const whole = { traffic: node, split: false };
    if (node.op === "neg") return { traffic: a.traffic, split: true };
    if (node.op === "sub") return { traffic: add(a.traffic, b.traffic), split: true };
    if (node.op === "div") return a.split ? { traffic: div(a.traffic, node.args[1]), split: true } : whole;
    if (node.op !== "add" && node.op !== "mul") return whole;
    return a.split || b.split ? { traffic: apply(node.op, a.traffic, b.traffic), split: true } : whole;
  });
  return split ? traffic : undefined;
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
 */
export function withLangevinNoise(draft: Draft, survey: Survey, volume: number): Draft {
  const { variables, definitions } = draft;
  const reactions = draft.reactions!.filter(
    ({ name, changes }) =>
      Object.hasOwn(definitions, name) && variables.some((variable) => Object.hasOwn(changes, variable.name)),
  );
  const split = reactions.map(({ name, reversible }) =>
    reversible ? bothWays(parseFormula(definitions[name])) : undefined,
  );
  const traffic = reactions.map(({ name }, at) => apply("abs", split[at] ?? symbol(name)));
  const typical = typicalValues(draft, traffic, survey);

  const [reference, taken] = [
    variables.find(({ species }) => species) ?? variables[0],
    new Set(namesOf(draft)),
  ];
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
