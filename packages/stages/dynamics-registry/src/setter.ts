import { type AttractorSearch, searchOf } from "@eprnet/attractors";
import {
  ceilingsAt,
  inLogarithms,
  type Interval,
  type Model,
  type Variable,
  wallsOf,
  withParameter,
} from "@eprnet/dynamics";
import { boundsOf, concatenate } from "@eprnet/kernels";
import {
  compute,
  defineStage,
  input,
  modelKind,
  required,
  requireParameter,
  StepFailed,
} from "@eprnet/stage";
import * as Schema from "effect/Schema";
import { REACH } from "./complete/ranges.ts";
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
function holding({ variables }: Model, { sets, field }: AttractorSearch): Variable[] {
  const states = field.space.toModel(concatenate(sets.map(({ points }) => points)));
  const { low, high } = boundsOf(states, variables.length);
  return variables.map((variable, axis) => {
    if (variable.walls === "periodic") return variable;
    const [bottom, top] = field.space.variables[axis].range;
    const margin = MARGIN * (Math.max(top, high[axis]) - Math.min(bottom, low[axis]));
    const own = (value: number): number => (variable.scale === "log" ? Math.exp(value) : value);
    const [floor, ceiling] = wallsOf(variable);
    const range: Interval = [
      floor === -Infinity && low[axis] < bottom ? own(low[axis] - margin) : variable.range[0],
      ceiling === Infinity && high[axis] > top ? own(high[axis] + margin) : variable.range[1],
    ];
    return range.every((end, side) => end === variable.range[side]) ? variable : { ...variable, range };
  });
}

/** A search that also starts from the attractors of another. */
function searchFrom(model: Model, { sets, field }: AttractorSearch): AttractorSearch {
  const search = searchOf(inLogarithms(model));
  const { space } = search.field;
  for (const { points } of sets)
    search.from(space.clamp(space.fromModel(field.space.toModel(points.subarray(0, space.size)))));
  return search;
}

function modelAt(given: Model, parameter: string, value: number): Model {
  const [before, after] = [given.parameters[parameter], value].map(ceilingsAt(given, parameter));
  const model = {
    ...withParameter(given, parameter, value),
    variables: given.variables.map((variable, axis) => underCeiling(variable, before[axis], after[axis])),
  };
  const search = searchFrom(model, searchOf(inLogarithms(given)));
  const { planned, escaped } = search.tally;
  if (search.sets.length === 0 && escaped >= planned)
    throw new StepFailed({
      message: `At ${parameter} = ${value} the model has no steady state: every trajectory runs away, or leaves the domain of its formulas. Leave that value out, or add walls.`,
    });
  const variables = holding(model, search);
  if (variables.every((variable, axis) => variable === model.variables[axis])) return searched(model, search);
  const wider = { ...model, variables };
  return searched(wider, searchFrom(wider, search));
}

export const parameterSetter = defineStage({
  name: "parameter-setter",
  description:
    "Changes one parameter of a finished model, and keeps its variables, their scales and its noise. Ranges grow to hold the new attractors.",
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
