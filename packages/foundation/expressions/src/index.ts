export { differentiate, differentiateByEach, gradientOf } from "./differentiate.ts";
export * from "./expression.ts";
export { suggest } from "./nearest.ts";
export { type Operator, operators } from "./operators.ts";
export { type Callable, parseFormula } from "./parse.ts";
export { printFormula } from "./print.ts";
export { type Program, schedule } from "./program.ts";
export { specialFunctions } from "./special-functions.ts";
export { FormulaError, NAME } from "./tokens.ts";
