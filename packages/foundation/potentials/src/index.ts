export { compilePotential, knowsForm } from "./compile.ts";
export { exactPotential } from "./forms/formula.ts";
export { networkOf, networkRepresentation } from "./forms/network.ts";
export type * from "./potential.ts";
export * from "./score.ts";
export { binCoverage, coverageOf, covered } from "./coverage.ts";
export { compileForce, projectedField, type ProjectedForce } from "./force.ts";
