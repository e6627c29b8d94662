import { basinBalancer } from "./balancer.ts";
import { potentialChooser } from "./chooser.ts";
import { evaluator } from "./stage.ts";

export { basinBalancer, evaluator, potentialChooser };
export const stages = [evaluator, basinBalancer, potentialChooser];
