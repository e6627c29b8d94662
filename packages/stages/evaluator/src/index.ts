import { freshSampler } from "./fresh-sampler.ts";
import { evaluator } from "./stage.ts";

export { evaluator, freshSampler };
export const stages = [evaluator, freshSampler];
