import type { DataSettings } from "@eprnet/library/landscape/from-data";
import type { LandscapeSettings } from "@eprnet/library/landscape/options";
import { planLandscape } from "@eprnet/library/landscape/plan";
import type { RunFlags } from "../options.ts";
import { planAndRun } from "./chosen.ts";

export interface LandscapeFlags extends LandscapeSettings, DataSettings, RunFlags {}

export const runLandscape = (source: string, flags: LandscapeFlags): Promise<void> =>
  planAndRun(planLandscape, source, flags, {
    ahead: {
      series: "Inferring a model from the data.",
      samples: "A single well: sampling it, and trying the Gaussian approximation.",
    },
  });
