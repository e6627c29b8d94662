import { seriesLoader } from "./stage.ts";

export { seriesLoader };
export const stages = [seriesLoader];
