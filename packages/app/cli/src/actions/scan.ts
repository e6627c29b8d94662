import { planScan, type ScanSettings } from "@eprnet/library/scan/plan";
import type { RunFlags } from "../options.ts";
import { planAndRun } from "./chosen.ts";

export interface ScanFlags extends ScanSettings, RunFlags {}

export const runScan = (source: string, flags: ScanFlags): Promise<void> =>
  planAndRun(planScan, source, flags, {
    ahead: {
      model: "Finding the attractors at each value.",
      samples: "Sampling the value with the most attractors, to choose one view for all.",
    },
    // The summary gives each kind once, with the names that the attractors keep.
    wording: (all, summary) => summary.warnings ?? all,
  });
