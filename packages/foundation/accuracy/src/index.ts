export { localErrors, pathError } from "./paths/path-error.ts";
export type { Subject } from "./paths/reversed-paths.ts";
export { wallErrors } from "./paths/wall-errors.ts";
export { networkResiduals, type ResidualFunction, residualsOf, reversedDrift } from "./residual.ts";
export { SampleEvidence } from "./samples/evidence.ts";
