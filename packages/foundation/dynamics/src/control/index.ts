export { ControlledEnsemble } from "./controlled-ensemble.ts";
export { type Pole, singularitiesAmong, singularitiesOf } from "./singularities.ts";
export { definedTest, poleWarning } from "./sides.ts";
export { validStates } from "./valid-states.ts";
