import { modelField, rangeSpace, type VectorField } from "@eprnet/attractors";
import { equationsOf, fieldOf, type Model } from "@eprnet/dynamics";
import { type NoiseShape, noiseShapeOf } from "@eprnet/paths";

/** What a path's action needs of a model. */
export interface Dynamics {
  readonly field: VectorField;
  readonly shape: NoiseShape;
}

/** `typical` are states of the model. */
export function dynamicsOf(model: Model, typical: Float64Array): Dynamics {
  const [space, equations] = [rangeSpace(model), equationsOf(model)];
  return {
    field: modelField(model, space, space.fromModel(typical)),
    shape: noiseShapeOf(equations, fieldOf(equations), space),
  };
}
