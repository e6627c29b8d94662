import { weightedEnsemble } from "./stage.ts";

export { weightedEnsemble };
export const stages = [weightedEnsemble];
