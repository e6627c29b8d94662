import { comparisonReporter } from "./comparison/stage.ts";
import { scanReporter } from "./scan/stage.ts";
import { sensitivityReporter } from "./sensitivity/stage.ts";
import { reporter } from "./stage.ts";

export type { ScanSummary } from "./scan/summary.ts";
export type { SensitivitySummary } from "./sensitivity/summary.ts";
export type { Summary } from "./summary.ts";
export { comparisonReporter, reporter, scanReporter, sensitivityReporter };
export const stages = [reporter, comparisonReporter, scanReporter, sensitivityReporter];
