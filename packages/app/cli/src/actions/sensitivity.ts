import { planSensitivity, type SensitivitySettings } from "@eprnet/library/sensitivity/plan";
import type { RunFlags } from "../options.ts";
import { planAndRun } from "./chosen.ts";

export interface SensitivityFlags extends SensitivitySettings, RunFlags {}

export const runSensitivity = (source: string, flags: SensitivityFlags): Promise<void> =>
  planAndRun(planSensitivity, source, flags);
