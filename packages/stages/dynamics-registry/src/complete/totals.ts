import type { Trajectory } from "@eprnet/attractors";
import { compileDrift, type Equations } from "@eprnet/dynamics";
import {
  add,
  apply,
  constant,
  div,
  evaluate,
  type Expression,
  mul,
  parseFormula,
  printFormula,
  sub,
  sum,
  symbol,
} from "@eprnet/expressions";
import { boundsOf, peaksOf, Random, rowsOf, thinRows } from "@eprnet/kernels";
import { type Draft, following, freshName, namesOf, noted, withoutVariables } from "@eprnet/importers";
import { sizesOf } from "../ode-system.ts";
import { dependentRows } from "./dependencies.ts";
import type { State } from "./draft-field.ts";

/** The directions in which reactions move the state, if only reactions move it and those never turn. */
function reactionDirections({ variables, reactions = [] }: Draft, equations: Equations): State[] | undefined {
  const moved = new Set(reactions.flatMap(({ changes }) => Object.keys(changes)));
  if (!variables.every(({ name }) => moved.has(name))) return undefined;
  const value = (formula: string): number => evaluate(equations.resolve(formula), () => NaN);
  const directions = reactions
    .filter(({ changes }) => variables.some(({ name }) => Object.hasOwn(changes, name)))
    .filter(({ name }) => value(printFormula(symbol(name))) !== 0)
    .map(({ changes }) =>
      Float64Array.from(variables, ({ name }) => (Object.hasOwn(changes, name) ? value(changes[name]) : 0)),
    );
  return directions.every((direction) => direction.every(Number.isFinite)) ? directions : undefined;
}

/** The drift along a trajectory and at points of very different sizes around it. */
function sampledDirections(equations: Equations, { visited }: Trajectory): State[] | undefined {
  const count = equations.variables.length;
  const [random, sizes] = [new Random("totals"), sizesOf(peaksOf(visited, count))];
  const path = rowsOf(thinRows(visited, count, 50), count);
  const wanted = sizes.length + 40;
  const directions: State[] = [];
  for (let trial = 0; trial < 10 * wanted && directions.length < wanted; trial++) {
    const around = trial % 2 === 0 ? path[trial % path.length] : undefined;
    const factor = 10 ** (3 * random.uniform() - 2);
    const slope = compileDrift(equations)(
      sizes.map((size, axis) =>
        around ? around[axis] + 0.1 * size * random.uniform() : factor * size * random.uniform(),
      ),
    );
    if (slope.every(Number.isFinite)) directions.push(slope);
  }
  return directions.length === wanted ? directions : undefined;
}

const plusTerm = (total: Expression, [name, weight]: readonly [string, number]): Expression =>
  (weight < 0 ? sub : add)(total, mul(constant(Math.abs(weight)), symbol(name)));

/** What is left of a total for the member that was removed: total − weights · state, which must not be negative. */
export interface Remainder {
  readonly total: number;
  readonly weights: Float64Array;
}

export interface Reduced {
  readonly draft: Draft;
  /** The most of a variable that the totals allow. */
  readonly ceilings: ReadonlyMap<string, number>;
  readonly remainders: readonly Remainder[];
}

/**
 * Replaces one member of each conserved total by a definition, as noise would otherwise make the total wander.
 * The most plentiful member goes, since no wall can keep it from zero.
 */
export function withoutTotals(start: Draft, equations: Equations, first: Trajectory): Reduced {
  const { variables } = start;
  const ceilings = new Map<string, number>();
  const directions = start.diffusion
    ? undefined
    : (reactionDirections(start, equations) ?? sampledDirections(equations, first));
  if (!directions?.length) return { draft: start, ceilings, remainders: [] };
  const [plenty, lowest] = [
    peaksOf(first.tail, variables.length),
    boundsOf(first.visited, variables.length).low,
  ];
  const laws = dependentRows(
    variables.map((_, axis) => Float64Array.from(directions, (direction) => direction[axis])),
    [...variables.keys()].sort((a, b) => plenty[a] - plenty[b]),
  );

  const staying = [...variables.keys()].filter((axis) => laws.every(({ row }) => row !== axis));
  const remainders: Remainder[] = [];
  const limits = new Map<string, Expression>();
  let draft = start;
  for (const { row, weights } of laws) {
    const { name, species, initial = 0 } = variables[row];
    const members = [...weights].map(([axis, weight]) => ({ ...variables[axis], weight: -weight }));
    const value = members.reduce((part, member) => part + member.weight * (member.initial ?? 0), initial);
    // A total that the file's parameters set stays their formula, or changing them in a converted file would do nothing.
    const atStart = sum(
      [{ ...variables[row], weight: 1 }, ...members].map((member) =>
        mul(
          constant(member.weight),
          member.start ? parseFormula(member.start) : constant(member.initial ?? 0),
        ),
      ),
    );
    const follows = atStart.op !== "number";
    const taken = new Set(namesOf(draft));
    const total = freshName(`total_${name}`, (candidate) => taken.has(candidate));
    const rest = members
      .map((member) => [member.name, -member.weight] as const)
      .reduce(plusTerm, symbol(total));
    const shared =
      value > 0 &&
      members.every(({ weight }) => weight > 0) &&
      [row, ...weights.keys()].every((axis) => lowest[axis] > -1e-6 * value);
    for (const member of shared ? members : []) {
      ceilings.set(member.name, Math.min(ceilings.get(member.name) ?? Infinity, value / member.weight));
      const [share, earlier] = [div(symbol(total), constant(member.weight)), limits.get(member.name)];
      limits.set(member.name, earlier ? apply("min", earlier, share) : share);
    }
    if (shared || (species && lowest[row] > -1e-6 * plenty[row]))
      remainders.push({
        total: value,
        weights: Float64Array.from(staying, (axis) => -(weights.get(axis) ?? 0)),
      });
    // With one other member, that one's upper wall is enough.
    const guarded = species && members.length > (shared ? 1 : 0);
    const formula = printFormula(guarded ? apply("max", constant(0), rest) : rest);
    const law = printFormula(
      members.map((member) => [member.name, member.weight] as const).reduce(plusTerm, symbol(name)),
    );
    draft = noted(
      {
        ...withoutVariables(draft, new Set([name])),
        parameters: { ...draft.parameters, ...(!follows && { [total]: Number(value.toPrecision(14)) }) },
        definitions: {
          ...draft.definitions,
          ...(follows && { [total]: printFormula(atStart) }),
          [name]: formula,
        },
      },
      `The total ${law} is conserved, so ${name} is removed from the state and is ${formula}. ` +
        `The starting values, which --initial changes, make ${total} ${Number(value.toPrecision(6))}.`,
    );
  }
  const formulas = [...limits].map(([name, limit]) => [name, printFormula(limit)] as const);
  return { draft: following(draft, "ceilings", formulas), ceilings, remainders };
}
