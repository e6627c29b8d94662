import { continuation } from "./stage.ts";

export { continuation };
export const stages = [continuation];
