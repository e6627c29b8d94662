import { bootstrap } from "./bootstrap/stage.ts";
import { modelInference } from "./stage.ts";

export { bootstrap, modelInference };
export const stages = [modelInference, bootstrap];
