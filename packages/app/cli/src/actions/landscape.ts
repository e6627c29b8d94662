import type { LandscapeSettings } from "@eprnet/library/landscape/options";
import { planLandscape } from "@eprnet/library/landscape/plan";
import type { RunFlags } from "../options.ts";
import { planAndRun } from "./chosen.ts";

export interface LandscapeFlags extends LandscapeSettings, RunFlags {}

export const runLandscape = (source: string, flags: LandscapeFlags): Promise<void> =>
  planAndRun(planLandscape, source, flags, {
    ahead: { samples: "A single well: sampling it, and trying the Gaussian approximation." },
  });
