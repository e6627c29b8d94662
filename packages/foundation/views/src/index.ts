export { type ViewSettings, chooseView, viewSettings } from "./choose.ts";
export { checkViewNames } from "./named.ts";
export { offsetName, opened, valleyThrough } from "./opening.ts";
export { type Projection, projectSamples } from "./projection.ts";
