import { type AttractorSearch, searchOf } from "@eprnet/attractors";
import {
  ceilingsAt,
  inLogarithms,
  type Interval,
  type Model,
  valueOfLogarithm,
  type Variable,
  wallsOf,
  withParameter,
} from "@eprnet/dynamics";
import type { Draft } from "@eprnet/importers";
import { boundsOf, concatenate } from "@eprnet/kernels";
import {
  BadInput,
  compute,
  defineStage,
  input,
  modelKind,
  required,
  requireParameter,
  StepFailed,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { inOwnScales } from "./complete/coordinates.ts";
import { hasLogarithm } from "./complete/logarithms.ts";
import { REACH } from "./complete/ranges.ts";
import { followFromStart } from "./complete/reduce.ts";
import { survey, type Survey } from "./complete/survey.ts";
import { searched } from "./load.ts";

/** The share of its width by which a range that has to grow reaches past the attractors. */
const MARGIN = 0.25;

/** A variable whose upper wall stands where its totals are used up, if that is within reach. */
function underCeiling(variable: Variable, before: number, after: number): Variable {
  const { name, range, walls } = variable;
  if (before === after) return variable;
  if (!(after > range[0]))
    throw new StepFailed({ message: `The conserved totals leave "${name}" no room: at most ${after}.` });
  const top = wallsOf(variable)[1];
  const moves = Math.abs(top / before - 1) < 1e-9 || after <= (top < Infinity ? top : REACH * range[1]);
  return moves
    ? {
        ...variable,
        range: [range[0], after],
        walls: walls === "lower" || walls === "both" ? "both" : "upper",
      }
    : variable;
}

/** The ranges, grown on the sides that have no wall until they hold the attractors. */
function holding(model: Model, { sets, field }: AttractorSearch): Variable[] {
  const { variables } = model;
  const states = field.space.toModel(concatenate(sets.map(({ points }) => points)));
  const { low, high } = boundsOf(states, variables.length);
  return variables.map((variable, axis) => {
    if (variable.walls === "periodic") return variable;
    const [bottom, top] = inLogarithms(model).variables[axis].range;
    const margin = MARGIN * (Math.max(top, high[axis]) - Math.min(bottom, low[axis]));
    const own = (value: number): number =>
      variable.scale === "log" ? valueOfLogarithm(value, variable.knee) : value;
    const [floor, ceiling] = wallsOf(variable);
    const range: Interval = [
      floor === -Infinity && low[axis] < bottom ? own(low[axis] - margin) : variable.range[0],
      ceiling === Infinity && high[axis] > top ? own(high[axis] + margin) : variable.range[1],
    ];
    return range.every((end, side) => end === variable.range[side]) ? variable : { ...variable, range };
  });
}

function withFloor(variable: Variable, hasFloor: boolean): Variable {
  const [floor, ceiling] = wallsOf(variable);
  if (variable.walls === "periodic" || variable.scale || hasFloor === floor > -Infinity) return variable;
  const top = variable.range[1];
  if (!hasFloor) return { ...variable, walls: ceiling < Infinity ? "upper" : "none" };
  return {
    ...variable,
    range: [0, top > 0 ? top : top - variable.range[0]],
    walls: ceiling < Infinity ? "both" : "lower",
  };
}

/** An import with the walls, and no more than the logarithms, that its dynamics now allow. Undefined if it settles nowhere. */
function judgedAgain(model: Model): { model: Model; search: AttractorSearch } | undefined {
  const bare = model.variables.map(({ name, drift, initial }) => ({
    name,
    drift,
    initial,
    species: model.species!.includes(name),
  }));
  const draft: Draft = { ...model, variables: bare, diffusion: undefined, calculus: undefined };
  const followed = followFromStart(draft, model.name);
  if (/runaway|undefined/.test(followed.first.fate.kind)) return undefined;
  let found: Survey;
  try {
    found = survey({ draft, ceilings: new Map(), ...followed }, model.name);
  } catch (error) {
    if (error instanceof BadInput) return undefined;
    throw error;
  }
  const variables = model.variables.map((variable, axis) =>
    withFloor(
      (variable.knee ? found.nonNegative[axis] : hasLogarithm(found, axis))
        ? variable
        : { ...variable, scale: undefined, knee: undefined },
      found.nonNegative[axis],
    ),
  );
  const marked = bare.map((variable, axis) => ({
    ...variable,
    ...(variables[axis].scale && {
      scale: "log" as const,
      knee: variables[axis].knee,
      isLogarithm: true as const,
    }),
  }));
  return {
    model: { ...model, variables },
    search: inOwnScales({ ...draft, variables: marked }, found).search,
  };
}

function modelAt(given: Model, parameter: string, value: number): Model {
  const [before, after] = [given.parameters[parameter], value].map(ceilingsAt(given, parameter));
  const varied = {
    ...withParameter(given, parameter, value),
    variables: given.variables.map((variable, axis) => underCeiling(variable, before[axis], after[axis])),
  };
  const { model, search = searchOf(inLogarithms(varied)) } = (given.species && judgedAgain(varied)) ?? {
    model: varied,
    search: undefined,
  };
  if (search.sets.length === 0 && search.tally.escaped > 0)
    throw new StepFailed({
      message: `At ${parameter} = ${value} the search found no steady state: every trajectory that it could finish ran away, or left the domain of the formulas. Leave that value out, or add walls.`,
    });
  return searched({ ...model, variables: holding(model, search) }, search);
}

export const parameterSetter = defineStage({
  name: "parameter-setter",
  description:
    "Changes one parameter of a finished model, and keeps its variables and its noise. Ranges grow to hold the new attractors. An import's walls are judged again, and a variable that reaches 0 loses its logarithm.",
  parameters: Schema.Struct({
    parameter: required(Schema.String, "The parameter's name."),
    value: required(Schema.Finite, "Its new value."),
  }),
  inputs: { model: input(modelKind, "The dynamics.") },
  outputs: { model: modelKind },
  run: ({ parameters: { parameter, value }, inputs: { model } }) =>
    compute(() => {
      requireParameter(model, parameter);
      return { model: modelAt(model, parameter, value) };
    }),
});
