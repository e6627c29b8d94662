export { compilePotential, knowsForm } from "./compile.ts";
export { binCoverage, coverageOf, covered } from "./coverage.ts";
export { type ProjectedForce, compileForce, projectedField } from "./force.ts";
export { exactPotential } from "./forms/formula.ts";
export { isNetwork, networkOf, networkRepresentation } from "./forms/network.ts";
export type * from "./potential.ts";
export * from "./score.ts";
