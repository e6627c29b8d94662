export { applyChanges, type Changes } from "./changes.ts";
export * from "./draft.ts";
export { formatOfFile, readLimited, readSource } from "./read.ts";
export type { Source } from "./source.ts";
export { printModelFile } from "./yaml/print.ts";
export { ModelFile, parseModelFile, readModelFile } from "./yaml/read.ts";
