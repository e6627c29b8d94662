export { type ViewSettings, chooseView, viewSettings } from "./choose.ts";
export { checkViewNames } from "./named.ts";
export { opened } from "./opening.ts";
export { type Projection, projectSamples } from "./projection.ts";
