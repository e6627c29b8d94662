export { applyChanges, type Changes } from "./changes.ts";
export * from "./draft.ts";
export { assignedBy, assigningOnly, formulasOf, type Protocol, type ProtocolEvent } from "./protocol.ts";
export { racipeParameters } from "./network/racipe.ts";
export { formatOfFile, readLimited, readSource } from "./read.ts";
export type { ReadOptions, Source } from "./source.ts";
export { printModelFile } from "./yaml/print.ts";
export { ModelFile, parseModelFile, readModelFile } from "./yaml/read.ts";
