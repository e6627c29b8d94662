export { compileDrift, compileJacobian, termsIn } from "./derivatives.ts";
export {
  type Ensemble,
  survivors,
  uniformStates,
  type EnsembleLayout,
  type EnsembleOptions,
} from "./ensemble.ts";
export { type Equations, equationsOf, ModelError } from "./equations.ts";
export * from "./field.ts";
export * from "./model.ts";
export {
  equallyWeighted,
  haveMixed,
  type Kinetics,
  type SampleSet,
  type Simulation,
  type WeightedSamples,
} from "./samples.ts";
export { LEAST_STEPS_APART, RELAXATIONS, simulate, STEP_LIMIT } from "./simulate.ts";
export { type RateProbe, rateProbe, rateProbeOf } from "./time-step.ts";
export type { Homes } from "./run-length.ts";
export { Space } from "./space.ts";
export type { Scheme } from "./explicit-step.ts";
export * from "./metric.ts";
export * from "./residual-scale.ts";
export * from "./logarithms.ts";
export { isSingular, unreachedByNoise } from "./singular-noise.ts";
export { separatingPairs } from "./views/pairs.ts";
export { projectedDiffusion, projectedDrifts } from "./views/projected-rates.ts";
export { type Coordinates, type DerivedCoordinate, View } from "./views/view.ts";
export { chooseMethod, stepCost, hasHazards, type Method, openEnsemble, stepsWithin } from "./methods.ts";
export { ceilingsAt, equationsVarying, followersAt, withParameter } from "./varied.ts";
