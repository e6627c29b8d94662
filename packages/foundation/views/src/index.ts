export { chooseView, viewSettings, type ViewSettings } from "./choose.ts";
export { checkViewNames } from "./named.ts";
export { type Projection, projectSamples } from "./projection.ts";
