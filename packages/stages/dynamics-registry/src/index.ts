import { dynamicsRegistry } from "./stage.ts";

export type { ModelChoice } from "./choice.ts";
export { builtInNames, importModel, loadModel, nameOfModel } from "./load.ts";
export { trajectory } from "./trajectory.ts";
export { dynamicsRegistry };
export const stages = [dynamicsRegistry];
