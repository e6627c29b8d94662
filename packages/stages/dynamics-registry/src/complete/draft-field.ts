import { equationsField, type Trajectory, type VectorField } from "@eprnet/attractors";
import { type Equations, Space } from "@eprnet/dynamics";

export type State = Float64Array;

/** What is known of a draft's state while it has no ranges. */
export interface Bearings {
  readonly sizes: State;
  /** Each angle's full turn, and 0 for the other variables. */
  readonly turns: readonly number[];
  readonly nonNegative?: readonly boolean[];
  readonly admits?: (state: State) => boolean;
}

/** The drift with each variable in units of its size. Its rate is that at some `typical` states. */
export function draftField(
  equations: Equations,
  typical: Float64Array,
  { sizes, turns, nonNegative, admits }: Bearings,
): VectorField {
  const variables = equations.variables.map((name, axis) => ({
    name,
    drift: "",
    range: [nonNegative?.[axis] ? 0 : -sizes[axis], sizes[axis]] as const,
    walls: nonNegative?.[axis] ? ("lower" as const) : ("none" as const),
  }));
  const space = new Space(variables, [...sizes]);
  return {
    ...equationsField(
      equations,
      space,
      space.fromModel(typical),
      admits && ((point) => admits(space.toModel(point))),
    ),
    turns: turns.some(Boolean) ? turns.map((turn, axis) => turn / sizes[axis]) : undefined,
  };
}

export const inModelUnits = (
  { space }: VectorField,
  { fate, end, visited, tail }: Trajectory,
): Trajectory => ({
  fate,
  end: space.toModel(end),
  visited: space.toModel(visited),
  tail: space.toModel(tail),
});
