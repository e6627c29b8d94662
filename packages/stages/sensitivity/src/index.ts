import { sensitivity } from "./stage.ts";

export { requireStudied } from "./parameters.ts";
export { sensitivity };
export const stages = [sensitivity];
