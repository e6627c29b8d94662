import { comparisonReporter } from "./comparison/stage.ts";
import { reporter } from "./stage.ts";

export type { Summary } from "./summary.ts";
export { comparisonReporter, reporter };
export const stages = [reporter, comparisonReporter];
